// Joins what the threads of a run have written into one tree, in terms of the source.
import { presortedDecodedMap, traceSegment, type TraceMap } from '@jridgewell/trace-mapping';
import { readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeSections } from '../../instrument/mappings';
import type { CallFrame, CpuProfile, SampleLine } from '../../protocol/samples';
import { realPath } from '../../source/real-path';
import { CallTree, type CallNode, type Frame } from './call-tree';
import { isTopLevel } from './source-names';

export const BOOT = '(start-up)';
export const COLLECTING = '(garbage collector)';
export const IDLE = '(idle)';
const OWN_SCRIPT = 'node:internal/memoscope/';

type MapLine = Extract<SampleLine, { kind: 'map' }>;
/** In milliseconds of a clock that all processes share. */
type Span = [from: number, to: number];

function linesOf(file: string): SampleLine[] {
  // The last is empty, or was cut short by the end of its process.
  const lines = readFileSync(file, 'utf8').split('\n').slice(0, -1);
  return lines.map((line) => JSON.parse(line));
}

/** A thread that waits for another process shows that as time in this function. */
function isWaiting({ functionName, url }: CallFrame): boolean {
  return functionName === IDLE || (functionName === 'spawnSync' && url === 'node:internal/child_process');
}

/** The time from the first span to the last that lies in none of the busy ones. */
function idleMsBetween(busy: Span[], endMs: number): number {
  let idleMs = 0;
  let coveredTo = busy.sort((a, b) => a[0] - b[0])[0][0];
  for (const [from, to] of busy) {
    idleMs += Math.max(from - coveredTo, 0);
    coveredTo = Math.max(coveredTo, to);
  }
  return idleMs + Math.max(endMs - coveredTo, 0);
}

class SampleReader {
  private readonly tree = new CallTree();
  private readonly busy: Span[] = [];
  private endMs = 0;
  private readonly paths = new Map<string, string>();
  private readonly maps = new Map<string, MapLine & { decoded?: TraceMap }>();

  /** `dist` is the folder of our own bundles. */
  constructor(private readonly dist: string) {}

  read(threads: SampleLine[][]): CallTree | undefined {
    const { tree, busy } = this;
    // One thread may load what another runs.
    for (const line of threads.flat()) if (line.kind === 'map') this.maps.set(line.file, line);
    for (const lines of threads) {
      const profiles = lines.flatMap((line) => (line.kind === 'samples' ? line.profile : []));
      const boot = lines.find((line) => line.kind === 'boot');
      if (boot && profiles.length > 0) {
        const startMs = profiles[0].startTime / 1000;
        tree.addSample(tree.childOf(tree.root, tree.state(BOOT)), boot.ms);
        busy.push([startMs - boot.ms, startMs]);
      }
      for (const profile of profiles) this.addSamples(profile);
    }
    if (busy.length === 0) return undefined;
    // A parent that waits for its busy child has lost no time, so only what no thread used is waiting.
    tree.addSample(tree.childOf(tree.root, tree.state(IDLE)), idleMsBetween(busy, this.endMs));
    return tree;
  }

  private addSamples({ nodes, samples = [], timeDeltas = [], startTime }: CpuProfile): void {
    const { tree } = this;
    const byId = new Map(nodes.map((node) => [node.id, node]));
    const placed = new Map<number, { node: CallNode; isOurs: boolean }>([
      [nodes[0].id, { node: tree.root, isOurs: false }],
    ]);
    // A Map's iteration also visits the entries that are added meanwhile.
    for (const [id, { node, isOurs }] of placed) {
      for (const childId of byId.get(id)!.children ?? []) {
        const frame = this.frameOf(byId.get(childId)!.callFrame);
        const isOwnScript = frame.file.startsWith(OWN_SCRIPT) || frame.file.startsWith(this.dist);
        // Our hooks also lie around Node's loader and the program's code, which must still count.
        const isBeneathOurs = isOurs && (frame.file === '' || frame.file === 'node:inspector');
        const isSkipped = isOwnScript || isBeneathOurs;
        placed.set(childId, { node: isSkipped ? node : tree.childOf(node, frame), isOurs: isSkipped });
      }
    }
    let atMs = startTime / 1000;
    let running = tree.root;
    for (const [index, id] of samples.entries()) {
      const ms = Math.max(timeDeltas[index] / 1000, 0);
      atMs += timeDeltas[index] / 1000;
      if (isWaiting(byId.get(id)!.callFrame)) continue;
      this.busy.push([atMs - ms, atMs]);
      const { node, isOurs } = placed.get(id)!;
      // V8 gives a collection no stack. It belongs to the code that was running, and ran out of room.
      const isCollecting = node.frame === tree.state(COLLECTING);
      if (!isCollecting) running = node;
      if (!isOurs) tree.addSample(isCollecting ? tree.childOf(running, node.frame) : node, ms);
    }
    this.endMs = Math.max(this.endMs, atMs);
  }

  private frameOf({ functionName: name, url, lineNumber: line, columnNumber: column }: CallFrame): Frame {
    const file = this.pathOf(url);
    const compiled = { name, file, line, column };
    const map = this.maps.get(file);
    if (!map) return this.tree.frame(compiled);
    map.decoded ??= presortedDecodedMap({ version: 3, names: [], sources: [], mappings: decodeSections(map.mappings) });
    const segment = isTopLevel(compiled) ? null : traceSegment(map.decoded, line, column);
    const source = segment && segment.length !== 1 && map.sources[segment[1]];
    if (source) return this.tree.frame({ name, file: source, line: segment[2], column: segment[3] });
    // What has no place in the source is the module's own code, or a helper that the compiler has added.
    const [onlySource] = map.sources.length === 1 ? map.sources : [];
    return this.tree.frame({ name: '', file: onlySource ?? file, line: 0, column: 0 });
  }

  private pathOf(url: string): string {
    if (!this.paths.has(url)) {
      const path = url.startsWith('file:///') && URL.canParse(url) ? fileURLToPath(url) : url;
      this.paths.set(url, isAbsolute(path) ? realPath(path) : path);
    }
    return this.paths.get(url)!;
  }
}

/** `undefined` if no thread wrote any samples, as under Bun and Deno. */
export function readSamples(folder: string, dist: string): CallTree | undefined {
  const threads = readdirSync(folder).map((name) => linesOf(join(folder, name)));
  return new SampleReader(join(realPath(dist), '/')).read(threads);
}
