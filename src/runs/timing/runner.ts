// Runs the user's command again and again, each time on the same input and, for a server, under the same load.
import { join } from 'node:path';
import { Readable, Transform } from 'node:stream';
import { RunFolder } from '../../collector/channel/folder';
import type { RunOptions, SourceChecker } from '../../collector/messages';
import { rewriteFolder } from '../../collector/rewrite-folder';
import { formatBytes } from '../../present/format';
import type { LoaderOptions } from '../../protocol/plan';
import type { Report } from '../../protocol/report';
import { Run } from '../run';
import type { Launch } from '../timed-run';
import { LoadTimer } from './load';
import { timeProgram, type Sample } from './server';
import { UsageLog } from './usage';

const MAX_INPUT_BYTES = 256_000_000;

export interface CommandOptions extends Partial<Omit<Launch, 'stop'>> {
  /** The program and its arguments. No shell reads them, unless `shell` is set. */
  command: string[];
  /** A line for the system's shell. The command is then a server, and this is what gets timed. */
  load?: string;
}

interface Joinable {
  environment(nodeOptions?: string): Record<string, string>;
}

/** Keeps what the first run is given, so that every later run gets the same input. */
function recordInput(source: Readable): { live: Readable; replay(): Readable } {
  const chunks: Buffer[] = [];
  let bytes = 0;
  const live = new Transform({
    transform(chunk: Buffer, _, done): void {
      if ((bytes += chunk.length) <= MAX_INPUT_BYTES) chunks.push(chunk);
      done(null, chunk);
    },
  });
  source.pipe(live);
  const replay = (): Readable => {
    source.unpipe(live);
    if (bytes <= MAX_INPUT_BYTES) return Readable.from([...chunks]);
    throw new Error(`Cannot repeat more than ${formatBytes(MAX_INPUT_BYTES)} of input. Let the command read a file.`);
  };
  return { live, replay };
}

export class Runner {
  /** How often the command has been started. Only the first run is echoed. */
  runs = 0;
  /** What the plan of each run must hold. */
  readonly loader: LoaderOptions & { usage: string; samples: string };
  private readonly folder = new RunFolder();
  private readonly loads = new LoadTimer();
  private readonly input?: ReturnType<typeof recordInput>;

  constructor(
    readonly dist: string,
    private readonly options: CommandOptions,
    private readonly checker?: SourceChecker,
  ) {
    // Even if the user keeps no rewritten files, the runs share theirs, so that a timed run loads no parser.
    const rewrites = rewriteFolder() ?? this.folder.path;
    this.loader = { usage: join(this.folder.path, 'usage'), samples: join(this.folder.path, 'samples'), rewrites };
    this.input = options.stdin && recordInput(options.stdin);
  }

  async time(under: Joinable, signal = this.options.signal): Promise<Sample> {
    const { command, cwd, env = process.env, load, shell } = this.options;
    const isFirst = this.runs++ === 0;
    const log = new UsageLog(this.loader.usage);
    const shared = { cwd, signal, echo: isFirst ? this.options.echo : undefined };
    const stdin = isFirst ? this.input?.live : this.input?.replay();
    const launch = { ...shared, command, shell, env: { ...env, ...under.environment(env.NODE_OPTIONS) } };
    if (load === undefined) return timeProgram({ ...launch, stdin }, log, isFirst);
    // Some dev servers leave when their input ends.
    const endless = new Readable({ read() {} });
    return this.loads.time({ ...launch, stdin: endless }, { ...shared, command: [load], env, shell: true, stdin }, log);
  }

  /** One run under a collector. When `signal` aborts, it rejects at once with the signal's reason. */
  async record(options: RunOptions, signal = this.options.signal): Promise<Sample & { report: Report }> {
    const run = await Run.start(this.dist, { ...options, loader: this.loader }, this.checker);
    const hurry = (): void => run.hurry();
    signal?.addEventListener('abort', hurry);
    try {
      const sample = await this.time(run, signal);
      const report = await run.finish();
      signal?.throwIfAborted();
      return { ...sample, report };
    } finally {
      signal?.removeEventListener('abort', hurry);
      hurry();
      await run.finish().catch(() => {});
    }
  }

  close(): void {
    this.folder.remove();
  }
}
