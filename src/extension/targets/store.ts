import { EventEmitter } from 'node:events';
import * as v from 'valibot';
import { CACHE_KINDS, settingsOf, settingsSchema, type CacheKind, type Target } from '../../protocol/settings';
import type { FunctionName } from '../../protocol/function-name';
import { idOf } from '../paths';

// Released under this name.
const KEY = 'choices';
const FORMAT_VERSION = 1;

const storedSchema = v.object({ version: v.number(), targets: v.optional(v.unknown()) });
const targetSchema = v.object({
  ...settingsSchema.entries,
  file: v.string(),
  name: v.string(),
  cache: v.optional(v.picklist(CACHE_KINDS)),
});

/** A target, with the code that the user has picked for Apply to write. */
export type Choice = Target & { cache?: CacheKind };

/** A chosen function has got another name or file. */
export interface Move {
  from: FunctionName;
  to: FunctionName;
}

interface Storage {
  get(key: string): unknown;
  update(key: string, value: unknown): unknown;
}

/** Takes what is known by a function's id along to its new one. */
export function followMoves<T>(byId: Map<string, T>, moves: Move[]): void {
  const moved = moves.map(({ from, to }) => ({ to, value: byId.get(idOf(from)) }));
  for (const { from } of moves) byId.delete(idOf(from));
  for (const { to, value } of moved) if (value !== undefined) byId.set(idOf(to), value);
}

/** The functions that the user has chosen, newest first. They are known by name, so edits around them are harmless. */
export class Targets extends EventEmitter<{ change: []; move: [Move[]] }> {
  /** A newer Memoscope stored the targets. They are not overwritten, so those chosen in this window are not saved. */
  readonly storedByNewer: boolean;
  private targets: Choice[];

  constructor(private readonly storage: Storage) {
    super();
    const stored = storage.get(KEY);
    const { version, targets } = v.is(storedSchema, stored) ? stored : { version: FORMAT_VERSION, targets: [] };
    this.storedByNewer = version > FORMAT_VERSION;
    this.targets = !this.storedByNewer && Array.isArray(targets) ? targets.filter((t) => v.is(targetSchema, t)) : [];
  }

  get all(): Choice[] {
    return this.targets;
  }

  get(fn: FunctionName): Choice | undefined {
    const id = idOf(fn);
    return this.targets.find((target) => idOf(target) === id);
  }

  set({ file, name, cache, ...settings }: Choice): void {
    const target = { file, name, ...settingsOf(settings), ...(cache && { cache }) };
    const previous = this.get(target);
    this.replace(previous ? this.targets.map((t) => (t === previous ? target : t)) : [target, ...this.targets]);
  }

  forget(functions: FunctionName[]): void {
    const ids = new Set(functions.map(idOf));
    this.replace(this.targets.filter((target) => !ids.has(idOf(target))));
  }

  /** Follows functions to their new files or names, all in one step, since two may swap. */
  move(destination: (target: Target) => Partial<FunctionName> | undefined): void {
    const moved = this.targets.map((target) => ({ ...target, ...destination(target) }));
    const moves = this.targets
      .map((from, index) => ({ from, to: moved[index] }))
      .filter(({ from, to }) => idOf(from) !== idOf(to));
    if (moves.length === 0) return;
    this.emit('move', moves);
    this.replace([...new Map(moved.map((target) => [idOf(target), target])).values()]);
  }

  private replace(targets: Choice[]): void {
    this.targets = targets;
    if (!this.storedByNewer) this.storage.update(KEY, { version: FORMAT_VERSION, targets });
    this.emit('change');
  }
}
