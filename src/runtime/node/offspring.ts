// A child or a worker that is given an environment of its own would leave the run. It gets our variables
// for its start, and the preload takes them out again before its code can see them.
import childProcess from 'node:child_process';
import workerThreads from 'node:worker_threads';
import { PLAN_VARIABLE } from '../../protocol/plan';
import { programName, scriptIndex, type Joiner, type Launch } from '../launch/join';
import { planFileIn, separateRequires } from '../launch/node-options';
import { simpleCommands } from '../launch/shell';
import { attempt } from '../loader/log';
import { wrapMethod } from './wrap';

type Environment = NodeJS.ProcessEnv;

/** Lists those of our variables that the parent had left unset. */
const RESTORE_VARIABLE = 'MEMOSCOPE_RESTORE';
const NODE = /^(node(js)?|np[mx]|pnpm|yarn|tsx|ts-node)$/;
const SHELL = process.platform === 'win32' ? ['cmd', '/c'] : ['sh', '-c'];

/** Gives this thread the environment that its parent asked for. */
export function restoreEnvironment(joiner: Joiner): void {
  const unset = process.env[RESTORE_VARIABLE]?.split(' ');
  if (!unset) {
    // A task runner may have dropped these, and a debugger's launch leaves them out. The children need them.
    if (!process.env[PLAN_VARIABLE]) process.env.BUN_OPTIONS = joiner.bunOptions(process.env.BUN_OPTIONS);
    process.env[PLAN_VARIABLE] ??= joiner.planFile;
    return;
  }
  const own = (process.env.NODE_OPTIONS = joiner.without(process.env.NODE_OPTIONS));
  for (const name of unset) if (name !== 'NODE_OPTIONS' || !own) delete process.env[name];
}

/** Any other program would show its user the added variables. */
function startsNode(command: string[]): boolean {
  const script = command[scriptIndex(command)];
  const programs = script ? simpleCommands(script).map(({ words }) => words[0]?.text ?? '') : [command[0]];
  return programs.some((program) => program === process.execPath || NODE.test(programName(program)));
}

function joinRun(joiner: Joiner, launch: Launch): Launch {
  let { env } = launch;
  const plan = env[PLAN_VARIABLE] ?? planFileIn(env.NODE_OPTIONS);
  if (plan && plan !== joiner.planFile) return launch;
  if (env.NODE_OPTIONS) env = { ...env, NODE_OPTIONS: separateRequires(env.NODE_OPTIONS, process.env.NODE_OPTIONS) };
  if (!joiner.isIn(env.NODE_OPTIONS)) {
    if (!plan && !startsNode(launch.command)) return launch;
    const unset = [RESTORE_VARIABLE, PLAN_VARIABLE, 'NODE_OPTIONS'].filter((name) => env[name] === undefined);
    env = { ...env, ...joiner.variables(env.NODE_OPTIONS), [RESTORE_VARIABLE]: unset.join(' ') };
  }
  return joiner.adapt({ ...launch, env });
}

/** With those that it inherits, which Node passes on too. */
function variablesOf(env: unknown): Environment {
  const given = (typeof env === 'object' && env ? env : process.env) as Environment;
  const variables: Environment = {};
  for (const name in given) variables[name] = given[name];
  return variables;
}

export function followOffspring(joiner: Joiner): void {
  // Node has its own errors for arguments that make no sense.
  const joined = (launch: () => Launch): Launch | undefined => attempt('a child', () => joinRun(joiner, launch()));

  wrapMethod(
    childProcess.ChildProcess.prototype,
    'spawn',
    (spawn) =>
      function (...values) {
        const options = values[0] as { file: string; args: string[]; envPairs: string[]; cwd?: string };
        const launch = joined(() => ({
          command: [options.file, ...options.args.slice(1)],
          env: Object.fromEntries(options.envPairs.map((pair) => pair.split(/=(.*)/s))),
          cwd: options.cwd || undefined,
        }));
        if (launch) {
          options.args = [options.args[0], ...launch.command.slice(1)];
          options.envPairs = Object.entries(launch.env).map((entry) => entry.join('='));
        }
        return spawn.apply(this, values);
      },
  );
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
    wrapMethod(
      childProcess,
      name,
      (original) =>
        function (...values) {
          const hasArgs = Array.isArray(values[1]) || (values.length > 2 && !values[1]);
          const words = [values[0], ...((hasArgs && (values[1] as unknown[])) || [])];
          const options = (values[hasArgs ? 2 : 1] ?? {}) as { env?: unknown; cwd?: string; shell?: unknown };
          const isPlain = typeof options === 'object' && words.every((word) => typeof word === 'string');
          const inShell = name === 'execSync' || Boolean(options.shell);
          const command = inShell && isPlain ? [...SHELL, words.join(' ')] : (words as string[]);
          const launch = isPlain && joined(() => ({ command, env: variablesOf(options.env), cwd: options.cwd }));
          if (!launch) return original.apply(this, values);
          const [file, ...args] = inShell ? launch.command.slice(-1) : launch.command;
          return original.call(this, file, ...(name === 'execSync' ? [] : [args]), { ...options, env: launch.env });
        },
    );
  }
  workerThreads.Worker = new Proxy(workerThreads.Worker, {
    construct(target, [file, options], newTarget) {
      // Only these two make a worker read NODE_OPTIONS afresh.
      const startsAfresh = typeof options?.env !== 'symbol' && (options?.env || options?.execArgv);
      const launch = startsAfresh && joined(() => ({ command: [process.execPath], env: variablesOf(options.env) }));
      const changes = launch && launch.env.NODE_OPTIONS !== (options.env ?? process.env).NODE_OPTIONS;
      return Reflect.construct(target, [file, changes ? { ...options, env: launch.env } : options], newTarget);
    },
  });
}
