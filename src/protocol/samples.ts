// What the threads of a sampled run write. Each appends lines of JSON to a file of its own.

export interface CallFrame {
  functionName: string;
  scriptId: string;
  url: string;
  /** Both count from 0. */
  lineNumber: number;
  columnNumber: number;
}

/** V8's format, and that of a `.cpuprofile`. Times are in microseconds. */
export interface CpuProfile {
  nodes: { id: number; callFrame: CallFrame; children?: number[] }[];
  startTime: number;
  endTime: number;
  samples?: number[];
  timeDeltas?: number[];
}

export type SampleLine =
  /** How long Node took to start, before the sampler could. */
  | { kind: 'boot'; ms: number }
  /** V8's samples since the thread's previous such line. */
  | { kind: 'samples'; profile: CpuProfile }
  /** The source map of a file as it was loaded, with the real paths of its sources. */
  | { kind: 'map'; file: string; sources: (string | null)[]; mappings: MapSection[] };

/** A part of a source map. Its positions, sources and names count from these. */
export interface MapSection {
  line: number;
  column: number;
  source: number;
  name: number;
  mappings: string;
}
