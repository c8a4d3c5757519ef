import spawn from 'cross-spawn';
import { realpathSync } from 'node:fs';
import type { RunOptions } from '../collector/messages';
import { adaptToRun } from '../runs/environment';
import { Run } from '../runs/run';
import { LaunchError, type Ending } from '../runs/timed-run';
import type { Report } from '../protocol/report';
import { optimizeLess } from './optimize-less';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

interface Outcome extends Ending {
  report: Report;
}

/** Runs the user's command under a collector, with its own stdin, stdout and stderr. */
export async function runCommand(command: string[], options: Omit<RunOptions, 'root'>): Promise<Outcome> {
  const run = await Run.start(__dirname, { root: realpathSync.native('.'), ...options });
  const env = { ...process.env, ...run.environment(process.env.NODE_OPTIONS) };
  const launch = adaptToRun({ command, env });
  const child = spawn(command[0], launch.command.slice(1), { stdio: 'inherit', env: launch.env });
  if (options.suggest) optimizeLess();
  const forward = (signal: NodeJS.Signals): void => {
    if (child.exitCode !== null || child.signalCode !== null) run.hurry();
    else if (!reachedWholeGroup(signal)) child.kill(signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, forward);
  try {
    const ending = await new Promise<Ending>((resolve, reject) => {
      child.on('exit', (code, signal) => resolve({ code, signal }));
      child.on('error', (error) => reject(new LaunchError(command[0], error)));
    });
    return { ...ending, report: { ...(await run.finish()), exit: ending.signal ?? ending.code ?? undefined } };
  } finally {
    await run.finish().catch(() => {});
    for (const signal of STOP_SIGNALS) process.off(signal, forward);
  }
}

/** A terminal sends Ctrl-C to the command too, and a second one would cut its clean-up short. */
function reachedWholeGroup(signal: NodeJS.Signals): boolean {
  const terminal = process.stdin.isTTY || process.stdout.isTTY || process.stderr.isTTY;
  return Boolean(terminal) && (signal === 'SIGINT' || signal === 'SIGQUIT');
}

/** Ends this process the way that the command ended. */
export function endLike({ code, signal }: Ending): void {
  process.exitCode = code ?? 1;
  if (signal) process.once('exit', () => process.kill(process.pid, signal));
}
