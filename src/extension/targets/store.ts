import { EventEmitter } from 'node:events';
import * as v from 'valibot';
import { settingsOf, settingsSchema, type Target } from '../../protocol/settings';
import type { FunctionName } from '../../protocol/function-name';
import { idOf } from '../paths';

// Released under this name.
const KEY = 'choices';
const FORMAT_VERSION = 1;

const storedSchema = v.object({ version: v.number(), targets: v.optional(v.unknown()) });
const targetSchema = v.object({ ...settingsSchema.entries, file: v.string(), name: v.string() });

interface Storage {
  get(key: string): unknown;
  update(key: string, value: unknown): unknown;
}

/** The functions that the user has chosen, newest first. They are known by name, so edits around them are harmless. */
export class Targets extends EventEmitter<{ change: [] }> {
  /** A newer Memoscope stored the targets. They are not overwritten, so those chosen in this window are not saved. */
  readonly storedByNewer: boolean;
  private targets: Target[];

  constructor(private readonly storage: Storage) {
    super();
    const stored = storage.get(KEY);
    const { version, targets } = v.is(storedSchema, stored) ? stored : { version: FORMAT_VERSION, targets: [] };
    this.storedByNewer = version > FORMAT_VERSION;
    this.targets = !this.storedByNewer && Array.isArray(targets) ? targets.filter((t) => v.is(targetSchema, t)) : [];
  }

  get all(): Target[] {
    return this.targets;
  }

  get(fn: FunctionName): Target | undefined {
    const id = idOf(fn);
    return this.targets.find((target) => idOf(target) === id);
  }

  set({ file, name, ...settings }: Target): void {
    const target = { file, name, ...settingsOf(settings) };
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
    if (moved.every((target, index) => idOf(target) === idOf(this.targets[index]))) return;
    this.replace([...new Map(moved.map((target) => [idOf(target), target])).values()]);
  }

  private replace(targets: Target[]): void {
    this.targets = targets;
    if (!this.storedByNewer) this.storage.update(KEY, { version: FORMAT_VERSION, targets });
    this.emit('change');
  }
}
