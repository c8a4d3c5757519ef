import type { ProbeOptions } from './events';
import type { MarkedPlace } from './verification';

/** The environment variable that holds the plan's path. */
export const PLAN_VARIABLE = 'MEMOSCOPE_PLAN';

/** The global through which instrumented code reaches its probes. */
export const RUNTIME_GLOBAL = '__memoscope__';

/** Those that take the preload besides Node. */
export const OTHER_RUNTIMES = ['bun', 'deno'] as const;

export type OtherRuntime = (typeof OTHER_RUNTIMES)[number];

/** The source files in which `suggest` gives every function a probe. */
export interface SuggestScope {
  folders: string[];
  include: string[];
  exclude: string[];
  /** Other files, by real path, with the lines of the functions that get one. No cache is suggested for those. */
  dependencies?: Record<string, number[]>;
}

/** What only the loader reads. The collector passes it on as it is. */
export interface LoaderOptions {
  /** A private folder in which rewritten files are kept between runs. */
  rewrites?: string;
  /** Places at which the program reports that it has come by, with their index in this list. */
  marks?: MarkedPlace[];
  /** Text that is loaded in the place of a file, by the file's real path. */
  overlay?: Record<string, string>;
  /** The file to which each process appends `UsageEntry` lines. */
  usage?: string;
  /** While this folder exists, each thread is sampled, and writes `SampleLine`s into it. */
  samples?: string;
  /**
   * Files in which every function gets a probe that sleeps until it is chosen.
   * When this is given, the files of chosen functions get them too.
   */
  sleeping?: string[];
}

/** What the collector asks of every process of a run. It lies in a folder that only this user can read. */
export interface Plan extends ProbeOptions, LoaderOptions {
  socket: string;
  token: string;
  /** The file to which processes append `JournalEntry` lines. */
  journal: string;
  /** That of the last command which `targets` reflects. */
  revision: number;
  /** `include` and `exclude` are regular expressions over absolute paths with forward slashes. */
  suggest?: SuggestScope;
  /** As `suggest`: the files whose existing caches are measured. */
  audit?: SuggestScope;
  /** An editor is watching: it wants to know the loaded files, and its debugger needs source maps. */
  live: boolean;
  /** For timing: nothing is recorded, and no collector listens. */
  unrecorded?: boolean;
}
