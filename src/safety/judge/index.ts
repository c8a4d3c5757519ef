// Judges a function or an expression with the settings of its cache.
import type { Node } from '@babel/types';
import type { Condition, Safety, SourceFacts } from '../../protocol/safety';
import type { CacheSettings } from '../../protocol/settings';
import { isExpression } from '../../source/memoizable';
import { encloses } from '../../source/nodes';
import { keyRoots } from '../../source/key-paths';
import { checkTrace } from '../evaluate/entry';
import type { Finding } from '../model/findings';
import { TOO_MUCH_CODE, beyondLimit } from '../model/limits';
import { Frame } from '../model/scope';
import { Trace, type Site } from '../model/trace';
import type { Value } from '../model/values';
import type { ChangeFinder } from './changes';
import { Fills } from './fills';
import { changedInputs } from './inputs';
import { keyReadsOf } from './key-paths';
import { KeyJudge, type MutableArgument } from './keys';
import { KnownArguments } from './known-arguments';
import { lastMatchFindings } from './last-match';
import { mockFindings } from './mocks';
import { pathEnds, takesOnlyPrimitives, withPrimitiveArguments } from './primitives';
import { replacementFindings } from './replacements';
import { ResultJudge } from './results';
import { SEARCH_STEPS } from './search-steps';
import { secretFindings } from './secrets';
import { StandInFinder, doubtInStandIn } from './stand-ins';
import type { Subject } from './subject';
import { conditionFor, verdictOf } from './verdict';
import { lastingWrites, writeFinding } from './writes';

const MAX_KEY_PATHS = 12;
// A stand-in can use members for which there are further ones.
const MAX_STAND_IN_ROUNDS = 3;

/** With a lifetime, the user has said how stale the answer to a lookup may be. */
function withLifetime(finding: Finding): Finding {
  if (!finding.isLookup) return finding;
  const expiring: Finding = { ...finding, kind: 'expiring-lookup', certain: false };
  return finding.readsFiles
    ? { ...expiring, condition: 'files-unchanged' }
    : { ...expiring, condition: 'state-unchanged', isUnverifiable: true };
}

function isAboutArguments({ kind }: Condition): boolean {
  return kind === 'argument-unchanged';
}

/** Takes what `known` says of the arguments, unless it found something else to assume, such as that they stay the same. */
function withArgumentsOf(known: Safety, safety: Safety): Safety {
  const { conditions: before = [], ...rest } = safety;
  const after = known.conditions ?? [];
  const isOld = ({ message }: Condition): boolean => before.some((each) => each.message === message);
  if (
    (known.verdict !== 'safe' && !known.conditional) ||
    !after.every((each) => isAboutArguments(each) || isOld(each))
  ) {
    return safety;
  }
  const conditions = before.flatMap((each) => (isAboutArguments(each) ? after.filter(isAboutArguments) : each));
  return { ...rest, ...(conditions.length > 0 && { conditions }) };
}

/** The evaluation of a function for some of its calls. */
interface Evaluation {
  callAt: Subject['callAt'];
  check: Trace;
  hasAllStandIns: boolean;
  /** The same, without skipping branches that look dead. */
  distrustful?: Trace;
}

export class Judge {
  /** By what the settings rule out. */
  private readonly evaluations = new Map<string, Evaluation>();

  constructor(
    private readonly subject: Subject,
    private readonly changes: ChangeFinder,
  ) {}

  verdict(settings: Partial<CacheSettings>): Safety {
    const evaluation = this.evaluationFor(settings);
    const safety = this.verdictOn(evaluation, settings);
    const isOpen = safety.conditions?.some(isAboutArguments) && (safety.verdict === 'safe' || safety.conditional);
    const known = isOpen ? this.withKnownArguments(evaluation) : undefined;
    return known ? withArgumentsOf(this.verdictOn(known, settings), safety) : safety;
  }

  private evaluationFor(settings: Partial<CacheSettings>): Evaluation {
    const { subject, evaluations } = this;
    const { keyBy, per } = settings;
    const isNarrowed = takesOnlyPrimitives(settings);
    const id = isNarrowed ? JSON.stringify({ keyBy, per }) : 'all calls';
    if (evaluations.has(id)) return evaluations.get(id)!;
    const callAt: Subject['callAt'] = (site) =>
      isNarrowed ? withPrimitiveArguments(subject.callAt(site), subject, settings) : subject.callAt(site);
    const reads = isNarrowed && keyBy ? keyReadsOf(subject, this.evaluationFor({}).check) : undefined;
    return evaluations.set(id, this.evaluate(callAt, reads && pathEnds(reads, settings))).get(id)!;
  }

  private evaluate(callAt: Subject['callAt'], primitiveReads = new Set<Node>()): Evaluation {
    const { closure, module } = this.subject;
    const finder = new StandInFinder(module);
    const assumed = { standIns: new Map(), distrustsState: false, primitiveReads };
    let check = checkTrace(closure, callAt, assumed);
    for (let round = 0; finder.extend(assumed.standIns, check); round++) {
      if (round === MAX_STAND_IN_ROUNDS) return { callAt, check, hasAllStandIns: false };
      check = checkTrace(closure, callAt, assumed);
    }
    return { callAt, check, hasAllStandIns: finder.isComplete };
  }

  /** Nothing unless all callers are known. */
  private withKnownArguments({ callAt, check }: Evaluation): Evaluation | undefined {
    const { source, module } = this.subject;
    if (isExpression(source)) return undefined;
    const knownAt = (site: Site): (Value | undefined)[] =>
      check.args.list.map((value, index) =>
        value.every(({ kind }) => kind === 'primitive')
          ? undefined
          : new KnownArguments(site, module).at(source.path, index),
      );
    if (!knownAt(this.siteIn(new Trace(module, 'check'))).some(Boolean)) return undefined;
    const evaluation = this.evaluate((site) => {
      const { receiver, args } = callAt(site);
      const list = knownAt(site).map((known, index) => known ?? args.list[index]);
      return { receiver, args: { ...args, list } };
    }, check.primitiveReads);
    // A trace keeps the notes of its last pass only, and the way to the arguments must stay the same too.
    knownAt(this.siteIn(evaluation.check));
    return evaluation;
  }

  /** The function as a whole. */
  private siteIn(trace: Trace): Site {
    const { source, module } = this.subject;
    return { node: source.path.node, frame: new Frame(trace, module) };
  }

  private verdictOn(evaluation: Evaluation, settings: Partial<CacheSettings>): Safety {
    const { check, callAt } = evaluation;
    let judged = this.findingsIn(check, settings);
    // A branch that looked dead may run once the state has changed, and a run must know of its effects.
    if (check.notes.skippedBranch && judged.findings.some(({ kind }) => kind === 'changed-state')) {
      const { standIns, primitiveReads } = check;
      const assumed = { standIns, primitiveReads, distrustsState: true };
      evaluation.distrustful ??= checkTrace(this.subject.closure, callAt, assumed);
      const known = new Set(judged.findings.map(({ site }) => site.node));
      judged = this.findingsIn(evaluation.distrustful, settings);
      judged.findings = judged.findings.map((each) => (known.has(each.site.node) ? each : { ...each, certain: false }));
    }
    const isSearched = evaluation.hasAllStandIns && this.subject.module.workspace.isListed;
    const doubts = isSearched ? [] : [beyondLimit(this.siteIn(check), 'replacements')];
    const safety = verdictOf([...judged.findings, ...doubts], judged.mutableArguments);
    const isFlat =
      settings.result === 'copy' && safety.verdict === 'safe' && new ResultJudge(this.subject, check).isFlatArray;
    return isFlat ? { ...safety, returnsFlatArray: true } : safety;
  }

  facts(): SourceFacts {
    const { subject } = this;
    const first = this.evaluationFor({}).check;
    const { paths, collaborators, unnamed } = keyReadsOf(subject, first);
    const { node } = subject.source.path;
    const evaluatesText = subject.module.facts.mentions.get('eval')?.some((mention) => encloses(node, mention.node));
    const isKnown = !unnamed && paths.size <= MAX_KEY_PATHS && !evaluatesText;
    const result = new ResultJudge(subject, first).bestHandling;
    const callsAny = isKnown && Object.keys(collaborators).length > 0;
    return {
      ...(isKnown && { keyPaths: [...paths.keys()] }),
      ...(callsAny && { collaborators }),
      keyRoots: keyRoots(subject.source),
      result,
    };
  }

  private findingsIn(
    check: Trace,
    settings: Partial<CacheSettings>,
  ): { findings: Finding[]; mutableArguments: MutableArgument[] } {
    const { subject } = this;
    const writes = lastingWrites(check);
    const fills = new Fills(check, writes);
    const key = new KeyJudge(subject, check, settings);
    const effects = [
      ...check.findings.map((finding) => (settings.ttlMs === undefined ? finding : withLifetime(finding))),
      ...lastMatchFindings(check),
      ...writes.filter(({ target }) => !fills.isConstant(target)).map((write) => writeFinding(write, check)),
    ].map((finding) => fills.soften(finding));
    const mutableArguments = key.mutableArguments();
    const results = new ResultJudge(subject, check).findings(settings);
    const own = [...effects, ...key.findings(), ...changedInputs(subject, check, mutableArguments), ...results];
    const secrets = secretFindings(subject, check);
    const certain = [...secrets, ...own.map(doubtInStandIn)].filter((finding) => finding.certain);
    const isHopeless = certain.some((finding) => !conditionFor(finding));
    const { traces } = subject.module.project;
    if (certain.length > 0) traces.limit(isHopeless ? SEARCH_STEPS.hopeless : SEARCH_STEPS.unsafe);
    const whole = this.siteIn(check);
    const findings = [...own, ...this.changes.findings({ subject, check, fills, key }, isHopeless)];
    if (!isHopeless) findings.push(...mockFindings(check, whole), ...replacementFindings(check));
    const isReported = findings.some(({ detail }) => detail === TOO_MUCH_CODE);
    if (check.cutShortAt !== undefined && !isReported) findings.push(beyondLimit(whole, 'code'));
    return { findings: [...secrets, ...findings.map(doubtInStandIn)], mutableArguments };
  }
}
