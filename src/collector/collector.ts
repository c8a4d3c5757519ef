import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Work } from '../advice/work';
import { functionId, type FunctionName } from '../protocol/function-name';
import type { Report } from '../protocol/report';
import type { Target } from '../protocol/settings';
import { Channel } from './channel/channel';
import { CommandLog } from './channel/commands';
import { RunFolder } from './channel/folder';
import { SocketTransport } from './channel/socket';
import type { CollectorService, RunOptions, SourceChecker } from './messages';
import { purityOf } from './purity';
import { currentPrices } from './record/prices';
import { Paths } from './report/paths';
import { needsRestart } from './report/problems';
import { Round } from './round';
import { compileScope } from './suggest-scope';

const TICK_MS = 25;
const REPORT_MS = 150;
/** An analysis gives way this often, so that the program never waits for it. */
const SLICE_MS = 8;
/** While calls keep coming, the analyst rests this many times as long as it worked. */
const REST = 3;
/** How long a launch waits for the safety check. */
const LAUNCH_PATIENCE_MS = 1500;
/** How long the last report waits for verdicts. Those that have come are kept, so the next run goes on from there. */
const VERDICTS_MS = 20_000;
/** How long an analysis may go on once the user has asked for the report. */
const HURRIED_MS = 300;

/** Serves one run: takes in events, passes on commands, and decides when to analyse and report. */
export class Collector implements CollectorService {
  readonly folder = new RunFolder();
  private readonly channel = new Channel(this.folder.token, () => this.round.profile);
  private readonly paths: Paths;
  private readonly commands: CommandLog;
  private targets: Target[];
  private withBreakpoints = new Set<string>();
  private round: Round;
  /** Stands for the analysis that is under way. Replacing it ends that one. */
  private work?: object;
  private ticker?: NodeJS.Timeout;
  private restUntil = 0;
  private reportAt = 0;
  private heard = { changes: 0, at: 0 };
  private deadline = Infinity;

  constructor(
    private readonly options: RunOptions,
    private readonly publish: (report: Report) => void,
    private readonly checker?: SourceChecker,
  ) {
    this.paths = new Paths(options.root);
    this.targets = options.targets.map((target) => this.paths.real(target));
    this.commands = new CommandLog(this.targets);
    this.round = this.newRound();
  }

  async listen(): Promise<string> {
    await this.channel.listen(new SocketTransport(this.folder.socket));
    await this.prepare();
    this.ticker = setInterval(() => this.tick(), TICK_MS);
    if (!this.options.live) this.round.profile.advance();
    // While Node starts, a processor is free.
    void setTimeout(1).then(currentPrices);
    return this.folder.planFile;
  }

  setTargets(targets: Target[]): void {
    this.targets = targets.map((target) => this.paths.real(target));
    this.issue(() => this.commands.retarget(this.targets));
    this.reviewPurity();
  }

  clear(target: FunctionName): void {
    const id = functionId(this.paths.real(target));
    const profile = this.round.profile.profiles.get(id);
    // Without a cache to empty, clearing means starting the measurement afresh.
    if (profile && this.commands.settingsAt(id, this.commands.revision)?.mode === 'observe') {
      profile.forget();
      this.round.analyst.forget(profile);
    }
    this.issue(() => this.commands.clear(id));
  }

  async reset(): Promise<void> {
    this.work = undefined;
    this.round.sources.close();
    this.round = this.newRound();
    await this.prepare();
  }

  notePause(at: number): void {
    this.round.profile.pauses.begin(at);
    this.reviewPurity();
  }

  noteResume(at: number): void {
    this.round.profile.pauses.end(at);
  }

  noteBreakpoints(functions: FunctionName[]): void {
    this.withBreakpoints = new Set(functions.map((fn) => functionId(this.paths.real(fn))));
    this.reviewPurity();
  }

  needsRestart(target: FunctionName): boolean {
    const { profile } = this.round;
    if (profile.journal.catchUp()) profile.changes++;
    return needsRestart(profile.journal, this.paths.real(target));
  }

  hurry(): void {
    this.deadline = Math.min(this.deadline, performance.now() + HURRIED_MS);
    this.round.sources.close();
  }

  async finish(): Promise<Report> {
    clearInterval(this.ticker);
    this.work = undefined;
    const { round } = this;
    const { profile, sources } = round;
    const inTime = (): boolean => performance.now() < this.deadline;
    if (!this.options.live || this.channel.connected) profile.advance();
    await this.channel.close(inTime);
    profile.journal.catchUp();
    this.folder.remove();
    profile.closeTimelines();
    sources.onAnswer = undefined;
    // The verdicts may take long, and the panel must not show the counts of an earlier moment until then.
    if (this.options.live) this.publish(round.report(this.targets, 'running'));
    const closeSourcesAfter = (ms: number): void =>
      void setTimeout(ms, undefined, { ref: false }).then(() => sources.close());
    closeSourcesAfter(VERDICTS_MS);
    let isComplete = true;
    for (let answers = -1; isComplete && answers !== sources.answered; await sources.settled()) {
      if (this.options.verdictsMs && answers >= 0) closeSourcesAfter(this.options.verdictsMs);
      answers = sources.answered;
      isComplete = await inSlices(round.analyse(this.targets), inTime);
    }
    sources.close();
    return round.report(this.targets, isComplete ? 'ended' : 'hurried');
  }

  private newRound(): Round {
    const round = new Round(this.options, this.commands, this.folder.journal, this.paths, this.checker);
    round.sources.onAnswer = () => round.profile.changes++;
    return round;
  }

  private async prepare(): Promise<void> {
    this.writePlan();
    const patience = this.options.verify ? new Promise(() => {}) : setTimeout(LAUNCH_PATIENCE_MS, 0, { ref: false });
    await this.round.planVerifications(this.targets, patience);
    this.reviewPurity();
    this.writePlan();
    if (this.options.suggest) this.round.sources.recallEarly();
  }

  private writePlan(): void {
    const { suggest, audit, live = false, previews = false, loader } = this.options;
    const { targets, commands, round } = this;
    const { marks } = round.verifications;
    this.folder.writePlan({
      ...{ targets, revision: commands.revision, live, previews, ...loader },
      suggest: suggest && compileScope(suggest),
      audit: audit && compileScope(audit),
      purity: commands.purity,
      verify: round.verifications.inForce(targets),
      marks: marks.length > 0 ? marks : undefined,
    });
  }

  /** A trial may run a pure body again, but not while the user could stop in it, or under other functions' probes. */
  private reviewPurity(): void {
    const { profile, sources } = this.round;
    for (const target of this.targets) {
      const id = functionId(target);
      const isWatched = this.withBreakpoints.has(id) || profile.pauses.isStepping(Date.now()) || this.options.suggest;
      const purity = target.mode === 'try' && isWatched ? undefined : purityOf(sources.safetyOf(target, target));
      if (purity !== this.commands.purity[id]) this.issue(() => this.commands.setPurity(id, purity));
    }
  }

  private issue(addCommands: () => void): void {
    const before = this.commands.revision;
    addCommands();
    for (const command of this.commands.after(before)) this.channel.broadcast(command);
    this.writePlan();
    this.round.profile.changes++;
    this.work = undefined;
    this.restUntil = this.reportAt = 0;
  }

  private tick(): void {
    const { round, options } = this;
    const { profile } = round;
    const now = performance.now();
    this.channel.release();
    this.reviewPurity();
    if (profile.journal.catchUp()) profile.changes++;
    const busy = profile.changes !== this.heard.changes;
    if (busy) this.heard = { changes: profile.changes, at: now };
    if (!options.live || (profile.journal.started && (busy || this.channel.connected))) profile.advance();

    // Without an editor the one analysis waits for the end, so that the program has the processor to itself.
    if (!options.live) return;
    const rested = now >= this.restUntil || now - this.heard.at > REPORT_MS;
    if (!this.work && rested && profile.changes !== round.analysed && profile.journal.started) void this.analyse();
    if (now < this.reportAt || profile.changes === round.reported) return;
    round.reported = profile.changes;
    this.publish(round.report(this.targets, 'running'));
    this.reportAt = now + Math.max(REPORT_MS, 2 * (performance.now() - now));
  }

  private async analyse(): Promise<void> {
    const { round } = this;
    const work = (this.work = {});
    const began = performance.now();
    round.analysed = round.profile.changes;
    if (!(await inSlices(round.analyse(this.targets), () => this.work === work))) return;
    if (this.work === work) this.work = undefined;
    this.restUntil = performance.now() + Math.max(REST * (performance.now() - began), REPORT_MS);
    round.reported = -1;
  }
}

/** Gives whether the work was done before it stopped being wanted. */
async function inSlices(work: Work<void>, isWanted: () => boolean): Promise<boolean> {
  for (; isWanted(); await setImmediate()) {
    const end = performance.now() + SLICE_MS;
    while (performance.now() < end) if (work.next().done) return true;
  }
  return false;
}
