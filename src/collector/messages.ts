import type { LoaderOptions, SuggestScope } from '../protocol/plan';
import type { Report } from '../protocol/report';
import type { Target } from '../protocol/settings';

export interface RunOptions {
  /** Reports name files relative to this folder. */
  root: string;
  targets: Target[];
  /** Profiles every function under `folders`, and reports those worth caching after the targets. */
  suggest?: SuggestScope;
  /** Sizes to add to every curve. */
  at?: number[];
  tolerance?: number;
  /** Lets reports hold previews of arguments and results. */
  previews?: boolean;
  /** Sends reports while the program runs, and tracks which files it has loaded. */
  live?: boolean;
  /**
   * For timing: nothing is recorded. `cached` runs the targets' caches; `baseline` does the same work
   * at load time and leaves the code as it was.
   */
  unrecorded?: 'cached' | 'baseline';
  loader?: LoaderOptions;
}

export type ToCollector =
  | { kind: 'targets'; targets: Target[] }
  | { kind: 'clear'; target: Pick<Target, 'file' | 'name'> }
  | { kind: 'reset' }
  | { kind: 'paused' | 'resumed'; at: number }
  | { kind: 'needsRestart'; request: number; target: Pick<Target, 'file' | 'name'> }
  | { kind: 'finish'; request: number };

export type FromCollector =
  | { kind: 'listening'; planFile: string }
  | { kind: 'report'; report: Report }
  | { kind: 'answer'; request: number; value: Report | boolean };
