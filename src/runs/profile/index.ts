// Where a run's time goes, from V8's sampling profile of all its threads.
import { NOTICEABLE_SHARE } from '../../protocol/gain';
import { functionId, holds } from '../../protocol/function-name';
import type { FunctionReport, Report } from '../../protocol/report';
import type { CpuProfile } from '../../protocol/samples';
import type { CostlyFunction, DependencyRepeat, Time } from '../../protocol/time';
import { ownName } from '../../source/names';
import type { CallTree } from './call-tree';
import { explain } from './explain';
import { Packages } from './packages';
import { timeBeneath, timeByFunction, timeByPurpose, type FunctionTime } from './shares';
import { isTopLevel, SourceNames, type NamedFunction } from './source-names';

const LISTED_FUNCTIONS = 8;
/** A function that spends this much of its time in one other would only repeat that one's row. */
const PASSED_ON_SHARE = 0.9;
/** Changing how a dependency is used takes work, so a smaller share of the run is not worth the advice. */
const DEPENDENCY_SHARE = 0.05;

export class TimeProfile {
  private readonly totalMs: number;
  private readonly packages: Packages;
  private readonly names: SourceNames;
  private readonly functions: FunctionTime[];

  constructor(
    private readonly tree: CallTree,
    root: string,
  ) {
    this.totalMs = tree.totalMs;
    this.packages = new Packages(root);
    this.functions = timeByFunction(tree, this.packages).filter((fn) => fn.totalMs >= NOTICEABLE_SHARE * this.totalMs);
    const ownFiles = this.functions.flatMap((fn) => (fn.package.isOwn ? fn.frame.file : []));
    this.names = new SourceNames(root, ownFiles);
  }

  get cpuProfile(): CpuProfile {
    return this.tree.toCpuProfile();
  }

  /** The lines on which the costly functions of dependencies begin, by file. */
  get dependencyLines(): Record<string, number[]> {
    const lines: Record<string, number[]> = {};
    for (const { frame } of this.dependencyFunctions) (lines[frame.file] ??= []).push(frame.line + 1);
    for (const list of Object.values(lines)) list.sort((a, b) => a - b);
    return lines;
  }

  /** Whether the two are mostly the same work, since `inner`, or a function that holds it, runs beneath `outer`. */
  leadsTo(outer: FunctionReport, inner: FunctionReport): boolean {
    const timesOf = (isIt: (fn: NamedFunction) => boolean): FunctionTime[] =>
      this.functions.filter((fn) => fn.package.isOwn && isIt(this.names.of(fn.frame)));
    const callees = timesOf((fn) => functionId(fn) === functionId(inner) || holds(fn, inner));
    return timesOf((fn) => functionId(fn) === functionId(outer)).some((caller) =>
      callees.some((callee) => this.runsBeneath(caller, callee)),
    );
  }

  /** `report` tells what became of each function. */
  describe(report: Report): Time {
    const { totalMs } = this;
    const sums = timeByPurpose(this.tree, this.packages);
    const packages = [...sums].flatMap(([purpose, ms]) =>
      typeof purpose === 'string' || ms === 0 ? [] : { ...purpose, share: ms / totalMs },
    );
    return {
      totalMs,
      packages: packages.sort((a, b) => b.share - a.share),
      startup: (sums.get('startup') ?? 0) / totalMs,
      garbageCollection: (sums.get('garbageCollection') ?? 0) / totalMs,
      waiting: (sums.get('waiting') ?? 0) / totalMs,
      functions: this.costliest(report),
      repeats: this.repeatsIn(report),
    };
  }

  /** One without a name could not be looked up by the reader of the advice. */
  private get dependencyFunctions(): FunctionTime[] {
    const leastMs = DEPENDENCY_SHARE * this.totalMs;
    return this.functions.filter((fn) => !fn.package.isOwn && fn.frame.name !== '' && fn.totalMs >= leastMs);
  }

  private costliest(report: Report): CostlyFunction[] {
    const own = this.functions.filter((fn) => fn.package.isOwn);
    const passesOn = (fn: FunctionTime): boolean =>
      own.some((callee) => (callee.callers.get(fn) ?? 0) >= PASSED_ON_SHARE * fn.totalMs);
    return (
      own
        // Everything runs beneath a module's top level, so only its own time says anything.
        .map((fn) => (isTopLevel(fn.frame) ? { ...fn, totalMs: fn.ownMs } : fn))
        .filter((fn) => fn.totalMs >= NOTICEABLE_SHARE * this.totalMs && !passesOn(fn))
        .sort((a, b) => b.totalMs - a.totalMs)
        .slice(0, LISTED_FUNCTIONS)
        .map(({ frame, totalMs, ownMs }) => {
          const named = this.names.of(frame);
          const { file, name, line } = named;
          const shares = { share: totalMs / this.totalMs, ownShare: ownMs / this.totalMs };
          return { file, name, line, ...shares, ...explain(named, report) };
        })
    );
  }

  /** The probes tell what part of a function's time repeats, and the samples what part of the plain run that is. */
  private repeatsIn(report: Report): DependencyRepeat[] {
    const { passedOver = [] } = report;
    const found = this.dependencyFunctions.map((fn) => {
      const file = this.names.relative(fn.frame.file);
      const onLine = passedOver.filter((each) => each.file === file && each.line === fn.frame.line + 1);
      // A minified file has many functions on one line.
      const probed =
        onLine.length > 1 ? onLine.find(({ name }) => ownName(name) === ownName(fn.frame.name)) : onLine[0];
      return { fn, file, share: ((probed?.repeatedShare ?? 0) * fn.totalMs) / this.totalMs };
    });
    const listed: typeof found = [];
    for (const repeat of found.filter(({ share }) => share >= DEPENDENCY_SHARE).sort((a, b) => b.share - a.share)) {
      if (!listed.some(({ fn }) => this.runsBeneath(fn, repeat.fn) || this.runsBeneath(repeat.fn, fn)))
        listed.push(repeat);
    }
    return listed.flatMap(({ fn, file, share }) => {
      const [[caller] = []] = [...fn.callers].sort((a, b) => b[1] - a[1]);
      const from = caller && this.names.of(caller.frame);
      if (from && explain(from, report).why === 'kept') return [];
      const reachedFrom = from && { file: from.file, name: from.name, line: from.line };
      return { file, name: fn.frame.name, line: fn.frame.line + 1, package: fn.package.name, share, reachedFrom };
    });
  }

  private runsBeneath(outer: FunctionTime, inner: FunctionTime): boolean {
    return 2 * timeBeneath(this.tree, outer.frame, inner.frame) > Math.min(outer.totalMs, inner.totalMs);
  }
}
