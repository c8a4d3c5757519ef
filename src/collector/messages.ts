import type { FunctionName } from '../protocol/function-name';
import type { LoaderOptions, SuggestScope } from '../protocol/plan';
import type { Report } from '../protocol/report';
import type { Safety, SourceFacts } from '../protocol/safety';
import type { CacheSettings, Target } from '../protocol/settings';

export interface RunOptions {
  /** Reports name files relative to this folder. */
  root: string;
  targets: Target[];
  /** Profiles every function under `folders`, and reports those worth caching after the targets. */
  suggest?: SuggestScope;
  /** Measures the caches that the files under `folders` already have. Such a run has no targets. */
  audit?: SuggestScope;
  /** Nothing that would save less is suggested, or has its source checked. */
  leastSavedMs?: number;
  /** Once the sources have been read, the last report waits only so long for verdicts. */
  verdictsMs?: number;
  /** Sizes to add to every curve. */
  at?: number[];
  tolerance?: number;
  /** Lets reports hold previews of arguments and results. */
  previews?: boolean;
  /** Sends reports while the program runs, and tracks which files it has loaded. */
  live?: boolean;
  /** Checks every repeated call of the observed functions, safe ones too, whatever that costs. */
  verify?: boolean;
  /** By `functionId`: what the checks of one call may take on average, under `verify`. */
  checkingNs?: Record<string, number>;
  loader?: LoaderOptions;
}

/** What `Run` calls in the collector's thread. Times are in milliseconds since 1970. */
export interface CollectorService {
  /** Gives the plan's path. */
  listen(): Promise<string>;
  setTargets(targets: Target[]): void;
  clear(target: FunctionName): void;
  reset(): Promise<void>;
  notePause(at: number): void;
  noteResume(at: number): void;
  noteBreakpoints(functions: FunctionName[]): void;
  needsRestart(target: FunctionName): boolean;
  hurry(): void;
  finish(): Promise<Report>;
}

/** The files of its answers are absolute. */
export interface SourceChecker {
  check(fn: FunctionName, settings: CacheSettings): Promise<Safety>;
  describe(fn: FunctionName): Promise<SourceFacts>;
}

/** What the collector's thread is started with. */
export interface CollectorData extends RunOptions {
  /** Questions about the source go to the client, and not to a thread of the run's own. */
  asksClient: boolean;
}

/** It answers questions only under `asksClient`. */
export interface CollectorClient extends SourceChecker {
  publish(report: Report): void;
}
