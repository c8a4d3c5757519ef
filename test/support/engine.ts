import assert from 'node:assert/strict';
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import type { RunOptions } from '../../src/collector/messages';
import { Run } from '../../src/runs/run';
import type { FunctionReport, Report } from '../../src/protocol/report';
import { DEFAULT_SETTINGS, type Settings, type Target } from '../../src/protocol/settings';
import type { Outcome } from './cli';

export const DIST = join(__dirname, '../../dist');
export const MODULES = join(__dirname, '../fixtures/toolchains/node_modules');
const PATIENCE_MS = 30_000;
/** A test that fails must not leave its program running. */
const DEADLINE = { timeout: 100_000, killSignal: 'SIGKILL' } as const;

/** `FILE#NAME`, or a name in main.js. */
export function target(root: string, spec: string, settings: Partial<Settings> = {}): Target {
  const [, file = 'main.js', name] = /^(?:(.+\.\w+)#)?(.+)$/.exec(spec)!;
  return { ...DEFAULT_SETTINGS, mode: 'try', ...settings, file: join(root, file), name };
}

export interface Launch {
  args?: string[];
  node?: string;
  env?: Record<string, string>;
  /** The report does not wait for advice and verdicts. */
  isHurried?: boolean;
}

function launch(root: string, { args = ['main.js'], node = process.execPath, env }: Launch) {
  return spawn(node, args, { cwd: root, env: { ...process.env, NO_COLOR: '1', ...env }, ...DEADLINE });
}

async function outcomeOf(child: ChildProcessWithoutNullStreams): Promise<Outcome> {
  const [stdout, stderr, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, signal, stdout, stderr };
}

export function plain(root: string, how: Launch = {}): Promise<Outcome> {
  return outcomeOf(launch(root, how));
}

export interface Profiled extends Outcome {
  report: Report;
  /** The first function. */
  fn: FunctionReport;
  named(name: string): FunctionReport;
}

/** A program that runs under a real collector. */
export class Session {
  latest?: Report;
  readonly child: ChildProcessWithoutNullStreams;
  private readonly outcome: Promise<Outcome>;
  private printed = '';

  static async start(root: string, options: Partial<RunOptions> & Launch): Promise<Session> {
    return new Session(await Run.start(DIST, { root, targets: [], ...options }), root, options);
  }

  private constructor(
    readonly run: Run,
    root: string,
    how: Launch,
  ) {
    run.on('report', (report) => (this.latest = report));
    this.child = launch(root, { ...how, env: { ...how.env, ...run.environment(how.env?.NODE_OPTIONS) } });
    this.outcome = outcomeOf(this.child).finally(() => {
      if (how.isHurried) run.hurry();
      return run.finish();
    });
    this.child.stdout.on('data', (chunk) => (this.printed += chunk));
  }

  async prints(line: string): Promise<void> {
    await until(
      () => this.printed.includes(line),
      () => `"${line}" in ${this.printed}`,
    );
  }

  /** Waits for a live report whose first function has these figures. */
  async shows(expected: Partial<FunctionReport>): Promise<FunctionReport> {
    const actual = () => JSON.stringify(pick(this.latest?.functions[0] ?? {}, expected));
    await until(
      () => actual() === JSON.stringify(expected),
      () => `${JSON.stringify(expected)}, not ${actual()}`,
    );
    return this.latest!.functions[0];
  }

  async end(): Promise<Profiled> {
    const outcome = await this.outcome;
    const report = await this.run.finish();
    const named = (name: string) =>
      report.functions.find((fn) => fn.name === name) ?? assert.fail(`${name} is missing`);
    return { ...outcome, report, fn: report.functions[0], named };
  }
}

export async function profile(root: string, options: Partial<RunOptions> & Launch): Promise<Profiled> {
  return (await Session.start(root, options)).end();
}

export async function until(condition: () => boolean, what: () => string): Promise<void> {
  for (const began = Date.now(); !condition(); await setTimeout(10)) {
    if (Date.now() - began > PATIENCE_MS) assert.fail(`Waited in vain for ${what()}`);
  }
}

export function pick(actual: object, like: object): object {
  return Object.fromEntries(Object.keys(like).map((name) => [name, (actual as Record<string, unknown>)[name]]));
}

export function assertHas(actual: object | undefined, expected: object, message?: string): void {
  const problem = (actual as FunctionReport | undefined)?.problem?.message;
  const found = pick(actual ?? {}, expected);
  assert.deepEqual(
    found,
    expected,
    message || problem ? `${message ?? ''} ${problem ?? ''} ${JSON.stringify(found)}` : undefined,
  );
}

export function assertSameRun(actual: Outcome, expected: Outcome): void {
  const { stdout, stderr, code, signal } = actual;
  assert.deepEqual({ stdout, stderr, code, signal }, expected);
}
