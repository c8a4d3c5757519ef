import { sep } from 'node:path';
import * as v from 'valibot';
import type * as vscode from 'vscode';

const KEY = 'timedCommands';
const KEPT = 5;

const timedSchema = v.object({
  line: v.string(),
  cwd: v.string(),
  /** In place of a line that nobody typed. */
  label: v.optional(v.string()),
  /** The id of the program that it came from, and takes its environment and its task from. */
  program: v.optional(v.string()),
  /** It follows its program, whose line may have changed since. */
  isUnedited: v.optional(v.boolean()),
  load: v.optional(v.string()),
  /** The path of the shell in which it was typed. */
  shell: v.optional(v.string()),
});

export type TimedCommand = v.InferOutput<typeof timedSchema>;

/** The commands that Optimize and Compare have timed in this workspace, with their loads. The last comes first. */
export class TimedCommands {
  constructor(private readonly storage: vscode.Memento) {}

  private get all(): TimedCommand[] {
    const stored = this.storage.get(KEY);
    return Array.isArray(stored) ? stored.filter((each) => v.is(timedSchema, each)) : [];
  }

  within(root: string): TimedCommand[] {
    return this.all.filter(({ cwd }) => (cwd + sep).startsWith(root + sep));
  }

  loadOf({ line, cwd }: TimedCommand): string | undefined {
    return this.all.find((each) => each.line === line && each.cwd === cwd)?.load;
  }

  remember({ line, cwd, label, program, isUnedited, load, shell }: TimedCommand): void {
    const others = this.all.filter((each) => each.line !== line || each.cwd !== cwd);
    void this.storage.update(KEY, [{ line, cwd, label, program, isUnedited, load, shell }, ...others].slice(0, KEPT));
  }
}
