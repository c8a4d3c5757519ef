// What the loader asks of the rewriter, and what it gets. Both are plain data, which the loader keeps on disk.
import type { CacheInfo } from '../protocol/audit';
import type { Obstacle } from '../protocol/journal';
import type { MapSection } from '../protocol/samples';
import type { MarkedPlace } from '../protocol/verification';

export interface Mark extends Omit<MarkedPlace, 'file'> {
  index: number;
}

export interface WantedSource {
  file: string;
  /** Functions and expressions, by name. */
  chosen: string[];
  /** What gets a probe besides: every function, or the promising expressions too. */
  others?: 'functions' | 'promising';
  /** The functions whose names are on these lines get one too. */
  lines?: number[];
  /** Its existing caches are measured, and nothing else in the request is. */
  isAudited?: boolean;
  marks: Mark[];
  /** Absent when the code is the source itself. */
  mapped?: {
    index: number;
    text: string;
    /** The text may have changed since the build, so a function found by position must also match by name. */
    doubtful: boolean;
  };
}

export interface Request {
  code: string;
  file: string;
  /** Those of the code's source map. Only an index map has more than one section. */
  mappings?: MapSection[];
  sources: WantedSource[];
  /** Whether code without a map needs one. */
  mapToItself: boolean;
  /** Each comparison of two objects is reported. */
  watchesComparisons?: boolean;
  /** The program is large, so functions that no cache could speed up get no probe unless they are chosen. */
  leavesOutGainless?: boolean;
}

export interface Rewritten {
  /** Absent if nothing was changed. */
  code?: string;
  mappings?: string;
  /** The columns that have moved, as `originalColumn` reads them. */
  shifts: string;
  probed: { file: string; names: string[] }[];
  marked: number[];
  /** Present for an audit. */
  caches?: CacheInfo[];
  obstacles: { obstacle: Obstacle; file: string; name?: string; detail: string }[];
}
