// Whether runs with a cache gave the same output as the plain ones, which show where timings and order vary.
import type { Comparison } from '../../protocol/comparison';
import type { Output } from './output';
import { parseDuration, parseLine, type Duration, type PrintedLine } from './printed-line';

export type Agreement = Comparison['stdout'];

export interface RunOutput {
  output: Output;
  /** How long the run took. */
  ms: number;
}

interface RunLines {
  lines: PrintedLine[];
  ms: number;
}

const PASSED_TEST = /^[✓✔√] /;
const SPEAKS_OF_TIME = /\b(?:in|took|time|duration|elapsed|passing|done)\b/i;
/** Vitest names a test that passed only if it took this long. */
const SLOW_TEST_MS = 300;
/** Durations in one unit are a list of timings if this many of them vary, and this share. */
const TIMINGS_LIST = { count: 3, share: 0.25 };
/** A run's time varies by about this share, so a coarser timing can repeat. */
const RUN_NOISE = 0.1;

function fitsIn({ ms, stepMs }: Duration, run: RunLines): boolean {
  return ms - stepMs / 2 <= run.ms;
}

function firstWord({ shape }: PrintedLine): string {
  return shape.trimStart().split(' ', 1)[0];
}

function withoutSlowTests(runs: RunLines[]): RunLines[] {
  const isSlowTest = ({ shape, values }: PrintedLine, run: RunLines): boolean => {
    const duration = PASSED_TEST.test(shape) ? parseDuration(values.get(shape.length) ?? '') : undefined;
    return duration !== undefined && duration.ms >= SLOW_TEST_MS && fitsIn(duration, run);
  };
  const shapes = runs.map(({ lines }) => new Set(lines.map(({ shape }) => shape)));
  const isInAll = ({ shape }: PrintedLine): boolean => shapes.every((each) => each.has(shape));
  return runs.map((run) => ({ ...run, lines: run.lines.filter((line) => isInAll(line) || !isSlowTest(line, run)) }));
}

/** How the lines begin whose place differs among these runs. */
function wordsThatMove([first, ...others]: RunLines[]): Set<string> {
  const hasMoved = (line: PrintedLine, index: number): boolean =>
    others.some(({ lines }) => lines[index]?.shape !== line.shape);
  return new Set(first.lines.filter(hasMoved).map(firstWord));
}

/** The lines that keep their order, and then the others, sorted. */
function arranged(run: RunLines, moving: Set<string>): RunLines {
  const sortKey = ({ shape, values }: PrintedLine): string => `${shape}\n${[...values.values()].join()}`;
  const moved = run.lines
    .filter((line) => moving.has(firstWord(line)))
    .sort((a, b) => Number(sortKey(a) > sortKey(b)) - Number(sortKey(a) < sortKey(b)));
  return { ...run, lines: [...run.lines.filter((line) => !moving.has(firstWord(line))), ...moved] };
}

function haveOneShape(a: RunLines, b: RunLines): boolean {
  return a.lines.length === b.lines.length && a.lines.every(({ shape }, index) => shape === b.lines[index].shape);
}

function placesThatDiffer(a: PrintedLine, b: PrintedLine): number[] {
  if (a === b) return [];
  return [...new Set([...a.values.keys(), ...b.values.keys()])].filter((at) => a.values.get(at) !== b.values.get(at));
}

/** What the plain runs, which all have one shape, leave open. */
class Variation {
  private readonly first: RunLines;
  /** For each line, the places of the values that vary. */
  private readonly places: Set<number>[];
  private readonly unitsOfTimings = new Set<string>();

  constructor(private readonly plain: RunLines[]) {
    this.first = plain[0];
    this.places = this.first.lines.map(
      (line, index) => new Set(plain.flatMap(({ lines }) => placesThatDiffer(line, lines[index]))),
    );
    const durations = this.first.lines.flatMap(({ values }, index) =>
      [...values].map(([at, value]) => ({ unit: parseDuration(value)?.unit, varies: this.places[index].has(at) })),
    );
    for (const unit of new Set(durations.flatMap((duration) => duration.unit ?? []))) {
      const all = durations.filter((duration) => duration.unit === unit);
      const least = Math.max(TIMINGS_LIST.count, TIMINGS_LIST.share * all.length);
      if (all.filter(({ varies }) => varies).length >= least) this.unitsOfTimings.add(unit);
    }
  }

  allows(run: RunLines): boolean {
    return haveOneShape(this.first, run) && run.lines.every((_, index) => this.allowsLine(run, index));
  }

  private allowsLine(run: RunLines, index: number): boolean {
    const [before, after] = [this.first.lines[index], run.lines[index]];
    const differing = placesThatDiffer(before, after);
    if (differing.length > 0) {
      return differing.every((at) => this.places[index].has(at) || this.repeatedByChance(run, index, at));
    }
    return (
      before.layout === after.layout ||
      this.places[index].size > 0 ||
      this.plain.some(({ lines }) => lines[index].layout !== before.layout)
    );
  }

  /** Whether a duration that every plain run printed alike is a timing all the same, too short or too coarse to vary. */
  private repeatedByChance(run: RunLines, index: number, at: number): boolean {
    const { first } = this;
    const { shape } = first.lines[index];
    // Tools leave out a timing of next to nothing.
    const [before, after] = [first, run].map(({ lines }) => parseDuration(lines[index].values.get(at) ?? '0ms'));
    if (!before || !after || !fitsIn(before, first) || !fitsIn(after, run)) return false;
    if (this.unitsOfTimings.has(before.unit)) return true;
    if (PASSED_TEST.test(shape) && at === shape.length && before.unit === 'ms') return true;
    const stepMs = Math.max(before.stepMs, after.stepMs);
    const noiseMs = RUN_NOISE * first.ms;
    const followsTheRun = Math.abs(after.ms - before.ms - (run.ms - first.ms)) <= stepMs + noiseMs;
    return SPEAKS_OF_TIME.test(shape) && stepMs >= noiseMs && followsTheRun;
  }
}

function linesOf(runs: RunOutput[]): RunLines[] {
  const parsed = new Map<string, PrintedLine>();
  const lineOf = (text: string): PrintedLine => parsed.get(text) ?? parsed.set(text, parseLine(text)).get(text)!;
  return withoutSlowTests(runs.map(({ output, ms }) => ({ lines: output.text.split('\n').map(lineOf), ms })));
}

export function agreementOf(plain: RunOutput[], cached: RunOutput[]): Agreement {
  const first = plain[0].output;
  const differs = ({ output }: RunOutput): boolean => output.digest !== first.digest;
  if (!plain.some(differs) && !cached.some(differs)) return 'equal';
  // Bytes that are no text all read alike.
  const differsUnseen = (run: RunOutput): boolean => differs(run) && run.output.text === first.text;
  if (plain.some(differsUnseen)) return 'unstable';

  const all = linesOf([...plain, ...cached]);
  const moving = wordsThatMove(all.slice(0, plain.length));
  const runs = all.map((run) => arranged(run, moving));
  const plainRuns = runs.slice(0, plain.length);
  if (!plainRuns.every((run) => haveOneShape(runs[0], run))) return 'unstable';
  const variation = new Variation(plainRuns);
  const isAllowed = !cached.some(differsUnseen) && runs.slice(plain.length).every((run) => variation.allows(run));
  return isAllowed ? 'equal' : 'different';
}
