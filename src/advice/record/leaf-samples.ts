import { Flag } from '../../protocol/events';
import type { KeyKind } from '../../protocol/settings';
import { Integers } from './arrays';
import { CallTrace, Kind, WINDOW } from './call-trace';

const LEAF_WORDS = 4;
const MAX_WORDS = 2_000_000;
const MAX_PATHS = 4096;

export interface SampledCall {
  /** Its leaves, as a range of words. */
  start: number;
  end: number;
  /** How many calls came between the sampled one before it and this one. */
  skippedBefore: number;
  /** NaN if it was not timed. */
  ns: number;
  waitedNs: number;
  /** 0 if the result is not known. */
  resultHash: number;
}

/**
 * Fingerprints of the parts of some calls' arguments, from one thread. Any list of key paths can be played on them
 * afterwards.
 */
export class LeafSamples {
  readonly calls: SampledCall[] = [];
  /** Each leaf's path number, flags and fingerprint. */
  private readonly words = new Integers();
  readonly paths: string[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly children = new Map<number, number[]>();
  private start = 0;
  private skipped = 0;

  /** The share of the sampled time in calls whose result had come before. No key can save more. */
  get equalResultsShare(): number {
    const results = new Set<number>();
    let [allNs, equalNs, slowestNs] = [0, 0, 0];
    for (const { resultHash, ns } of this.calls) {
      if (resultHash === 0 || Number.isNaN(ns)) continue;
      allNs += ns;
      if (results.has(resultHash)) equalNs += ns;
      else slowestNs = Math.max(slowestNs, ns);
      results.add(resultHash);
    }
    // One first call may have loaded or compiled much.
    return equalNs > 0 ? Math.min(equalNs / (allNs - slowestNs), 1) : 0;
  }

  get resultsVary(): boolean {
    return new Set(this.calls.map(({ resultHash }) => resultHash).filter(Boolean)).size > 1;
  }

  addPaths(paths: string[]): void {
    for (const path of paths.slice(0, MAX_PATHS - this.paths.length)) {
      const number = this.paths.push(path) - 1;
      this.numbers.set(path, number);
      this.children.set(number, []);
      if (path.includes('.')) this.children.get(this.numbers.get(parentOf(path)) ?? -1)?.push(number);
    }
  }

  addLeaf(path: number, flags: number, high: number, low: number): void {
    const { words } = this;
    if (this.start >= MAX_WORDS || words.length - this.start > MAX_PATHS) return;
    for (const word of [path, flags, high, low]) words.push(word);
  }

  /** Call on each Enter. Gives the sample, if leaves came before it. */
  enter(): SampledCall | undefined {
    const { start, skipped: skippedBefore } = this;
    const end = this.words.length;
    if (end === start) return void this.skipped++;
    this.start = end;
    this.skipped = 0;
    this.calls.push({ start, end, skippedBefore, ns: NaN, waitedNs: 0, resultHash: 0 });
    return this.calls.at(-1);
  }

  skip(calls: number): void {
    this.skipped += calls;
  }

  /** The calls under these key paths. `undefined` if a path cannot be read, or one key gave two results. */
  project(keyBy: string[], key: KeyKind): CallTrace | undefined {
    const trace = new CallTrace({ roots: WINDOW, nodes: WINDOW });
    const results = new Map<number, number>();
    let unreadable = 0;
    const ownerAt = (call: SampledCall, path: string | undefined): number => {
      const { items } = this.words;
      for (let at = call.start; at < call.end; at += LEAF_WORDS) {
        if (this.paths[items[at]] === path) return items[at + 1] & Flag.Object ? items[at + 3] : 0;
      }
      return 0;
    };
    for (const call of this.calls) {
      const print = this.fingerprint(call, ['', ...keyBy], key);
      if (call.skippedBefore > 0) trace.skip(call.skippedBefore);
      if (!print) {
        trace.skip(1);
        unreadable++;
        continue;
      }
      const [high, low] = print;
      const name = high * 2 ** 21 + (low >>> 11);
      if (call.resultHash !== 0 && (results.get(name) ?? call.resultHash) !== call.resultHash) return undefined;
      if (call.resultHash !== 0) results.set(name, call.resultHash);
      trace.owners.path ??= keyBy.find((path) => ownerAt(call, path) !== 0);
      trace.enter(high, low, Kind.Runs, 0, ownerAt(call, trace.owners.path));
      trace.exit(call.ns, false, call.waitedNs);
    }
    if (this.skipped > 0) trace.skip(this.skipped);
    return 10 * unreadable < this.calls.length ? trace : undefined;
  }

  private fingerprint({ start, end }: SampledCall, paths: string[], key: KeyKind): [number, number] | undefined {
    const { items } = this.words;
    const places = new Map<number | undefined, number>();
    for (let at = start; at < end; at += LEAF_WORDS) places.set(items[at], at);
    const print: [number, number] = [0, 0];
    const mix = (high: number, low: number): void => {
      print[0] = (Math.imul(print[0] ^ (print[1] >>> 15), 0x85ebca6b) + high) | 0;
      print[1] = (Math.imul(print[1] ^ (print[0] >>> 13), 0xc2b2ae35) + low) | 0;
    };
    const addValue = (at: number): void => {
      if (key === 'identity' || items[at] === this.numbers.get('') || !(items[at + 1] & Flag.Expanded)) {
        return mix(items[at + 2], items[at + 3]);
      }
      for (const child of this.children.get(items[at]) ?? []) {
        if (!places.has(child)) continue;
        mix(child, child);
        addValue(places.get(child)!);
      }
      mix(-1, -1);
    };
    for (const path of paths) {
      let known = path;
      while (!places.has(this.numbers.get(known)) && known.includes('.')) known = parentOf(known);
      const at = places.get(this.numbers.get(known));
      if (at === undefined) return undefined;
      const flags = items[at + 1];
      if (known === path) addValue(at);
      // The property is missing from an object that was read whole.
      else if (flags & Flag.Expanded) mix(1, 1);
      // A primitive's properties follow from its value, and an object that was not read stands for its own.
      else mix(items[at + 2], items[at + 3]);
    }
    return print;
  }
}

function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf('.'));
}
