import { complete } from '../advice/work';
import { REPORT_VERSION, type Report } from '../protocol/report';
import type { Target } from '../protocol/settings';
import { functionId } from '../protocol/function-name';
import { Analyst } from './report/analyst';
import { Channel } from './channel/channel';
import { CommandLog } from './channel/commands';
import { RunFolder } from './channel/folder';
import type { RunOptions } from './messages';
import { Paths } from './report/paths';
import { needsRestart } from './report/problems';
import { Recorded } from './record/recorded';
import { Reporter } from './report/reporter';
import type { ReadFacts } from './report/source-facts';
import { compileScope } from './suggest-scope';

const TICK_MS = 25;
const REPORT_MS = 150;
/** An analysis gives way this often, so that the program never waits for it. */
const SLICE_MS = 8;
/** While calls keep coming, the analyst rests this many times as long as it worked. */
const REST = 3;

type FunctionName = Pick<Target, 'file' | 'name'>;

/** One start of the program, and what makes reports of it. */
interface Round {
  recorded: Recorded;
  analyst: Analyst;
  reporter: Reporter;
  readFacts?: Promise<ReadFacts>;
  /** `changes` when the last analysis began, and when the last report went. */
  analysed: number;
  reported: number;
}

/** Serves one run: takes in events, passes on commands, and decides when to analyse and report. */
export class Collector {
  readonly folder = new RunFolder();
  private readonly channel = new Channel(this.folder.token, () => this.round.recorded);
  private readonly paths: Paths;
  private readonly commands: CommandLog;
  private targets: Target[];
  private round: Round;
  /** Stands for the analysis that is under way. Replacing it ends that one. */
  private work?: object;
  private ticker?: NodeJS.Timeout;
  private restUntil = 0;
  private reportAt = 0;
  private heard = { changes: 0, at: 0 };

  constructor(
    private readonly options: RunOptions,
    private readonly publish: (report: Report) => void,
  ) {
    this.paths = new Paths(options.root);
    this.targets = options.targets.map((target) => this.paths.real(target));
    this.commands = new CommandLog(this.targets);
    this.round = this.newRound();
  }

  get recorded(): Recorded {
    return this.round.recorded;
  }

  async listen(): Promise<void> {
    this.writePlan();
    await this.channel.listen(this.folder.socket);
    if (this.options.unrecorded) return;
    if (!this.options.live) this.recorded.advance();
    this.ticker = setInterval(() => this.tick(), TICK_MS);
  }

  setTargets(targets: Target[]): void {
    this.targets = targets.map((target) => this.paths.real(target));
    this.issue(() => this.commands.retarget(this.targets));
  }

  clear(target: FunctionName): void {
    const id = functionId(this.paths.real(target));
    const profile = this.recorded.profiles.get(id);
    // Without a cache to empty, clearing means starting the measurement afresh.
    if (profile && this.commands.settingsAt(id, this.commands.revision)?.mode === 'observe') {
      profile.forget();
      this.round.analyst.forget(profile);
    }
    this.issue(() => this.commands.clear(id));
  }

  reset(): void {
    this.work = undefined;
    this.round = this.newRound();
  }

  needsRestart(target: FunctionName): boolean {
    if (this.recorded.journal.catchUp()) this.recorded.changes++;
    return needsRestart(this.recorded.journal, this.paths.real(target));
  }

  async finish(): Promise<Report> {
    clearInterval(this.ticker);
    this.work = undefined;
    const { recorded, analyst, reporter } = this.round;
    if (!this.options.live || this.channel.connected) recorded.advance();
    await this.channel.close();
    recorded.journal.catchUp();
    this.folder.remove();
    if (this.options.unrecorded) return { version: REPORT_VERSION, profiled: 0, functions: [] };
    recorded.closeTimelines();
    complete(analyst.refresh(this.targets, await this.factReader()));
    return reporter.report(this.targets, true);
  }

  private newRound(): Round {
    const { options, paths } = this;
    const recorded = new Recorded(this.commands, this.folder.journal, options.previews ?? false);
    const analyst = new Analyst(recorded, options);
    const reporter = new Reporter(recorded, analyst, paths, options.suggest !== undefined);
    return { recorded, analyst, reporter, analysed: -1, reported: 0 };
  }

  private factReader(): Promise<ReadFacts> {
    return (this.round.readFacts ??= import('./report/source-facts').then(({ createFactReader }) =>
      createFactReader(),
    ));
  }

  private writePlan(): void {
    const { suggest, live = false, previews = false, unrecorded, loader } = this.options;
    const { targets, commands } = this;
    const plan = { targets, revision: commands.revision, live, previews, unrecorded, ...loader };
    this.folder.writePlan({ ...plan, suggest: suggest && compileScope(suggest) });
  }

  private issue(addCommands: () => void): void {
    const before = this.commands.revision;
    addCommands();
    for (const command of this.commands.after(before)) this.channel.broadcast(command);
    this.writePlan();
    this.recorded.changes++;
    this.work = undefined;
    this.restUntil = this.reportAt = 0;
  }

  private tick(): void {
    const { round, options } = this;
    const { recorded } = round;
    const now = performance.now();
    this.channel.release();
    if (recorded.journal.catchUp()) recorded.changes++;
    const busy = recorded.changes !== this.heard.changes;
    if (busy) this.heard = { changes: recorded.changes, at: now };
    if (!options.live || (recorded.journal.started && (busy || this.channel.connected))) recorded.advance();

    const rested = now >= this.restUntil || now - this.heard.at > REPORT_MS;
    // Without an editor the one analysis waits for the end, so that the program has the processor to itself.
    if (!options.live) return;
    if (!this.work && rested && recorded.changes !== round.analysed && recorded.journal.started) void this.analyse();
    if (now < this.reportAt || recorded.changes === round.reported) return;
    round.reported = recorded.changes;
    this.publish(round.reporter.report(this.targets, false));
    this.reportAt = now + Math.max(REPORT_MS, 2 * (performance.now() - now));
  }

  private async analyse(): Promise<void> {
    const { round, targets } = this;
    const work = (this.work = {});
    round.analysed = round.recorded.changes;
    const readFacts = await this.factReader();
    const steps = round.analyst.refresh(targets, readFacts);
    let spent = 0;
    for (let done = false; !done; await new Promise(setImmediate)) {
      if (this.work !== work) return;
      const began = performance.now();
      while (!(done = steps.next().done!) && performance.now() - began < SLICE_MS);
      spent += performance.now() - began;
    }
    if (this.work === work) this.work = undefined;
    this.restUntil = performance.now() + Math.max(REST * spent, REPORT_MS);
    round.reported = -1;
  }
}
