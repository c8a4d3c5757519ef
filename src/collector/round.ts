import type { Work } from '../advice/work';
import type { Report } from '../protocol/report';
import type { Target } from '../protocol/settings';
import { Auditor } from './audit/auditor';
import type { CommandLog } from './channel/commands';
import type { RunOptions, SourceChecker } from './messages';
import { currentPrices } from './record/prices';
import { RunProfile } from './record/run-profile';
import { Analyst } from './report/analyst';
import type { Paths } from './report/paths';
import { Reporter, type Moment } from './report/reporter';
import { SourceAnswers } from './report/source-answers';
import { Verdicts } from './report/verdicts';
import { Verifications } from './report/verifications';

/** One start of the program, and what makes reports of it. */
export class Round {
  readonly profile: RunProfile;
  readonly sources: SourceAnswers;
  readonly verifications: Verifications;
  readonly analyst: Analyst;
  readonly reporter: Reporter;
  private readonly auditor?: Auditor;
  /** The profile's `changes` when the last analysis began, and when the last report went. */
  analysed = -1;
  reported = 0;

  constructor(options: RunOptions, commands: CommandLog, journalFile: string, paths: Paths, checker?: SourceChecker) {
    const profile = (this.profile = new RunProfile(commands, journalFile, options.previews ?? false, currentPrices));
    const sources = (this.sources = new SourceAnswers(__dirname, options, checker));
    this.verifications = new Verifications(options.verify ?? false, options.checkingNs);
    this.analyst = new Analyst(profile, sources, options);
    const verdicts = new Verdicts(profile, sources, this.verifications, paths);
    this.reporter = new Reporter(profile, this.analyst, sources, verdicts, paths);
    this.auditor = options.audit && new Auditor(profile, paths, options);
  }

  analyse(targets: Target[]): Work<void> {
    return this.auditor?.refresh() ?? this.analyst.refresh(targets);
  }

  report(targets: Target[], moment: Moment): Report {
    const report = this.reporter.report(targets, moment);
    return this.auditor?.complete(report, moment !== 'running') ?? report;
  }

  /** Probes must know from the first call what to verify. Gives up on verdicts that have not come by `patience`. */
  async planVerifications(targets: Target[], patience: Promise<unknown>): Promise<void> {
    for (const target of targets) this.sources.safetyOf(target, target);
    for (const target of targets) this.sources.factsOf(target);
    await Promise.race([this.sources.settled(), patience]);
    if (this.profile.journal.catchUp() || this.profile.journal.started) return;
    for (const target of targets) {
      const safety = this.sources.safetyOf(target, target);
      if (safety) this.verifications.add(target, safety, this.sources.factsOf(target));
    }
  }
}
