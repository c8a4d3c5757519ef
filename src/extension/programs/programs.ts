import { EventEmitter } from 'node:events';
import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import type { Analysis } from '../analysis/client';
import { log } from '../notify';
import type { Targets } from '../targets/store';
import { folderOf, isSource, rootOf, shortPath, workspaceRoots } from '../workspace';
import { fileLaunch, launchConfigurations, scriptLaunch, type Launchable } from './launches';
import { TimedCommands } from './timed';
import { packageScripts } from '../../runs/package-scripts';

const LAST_USED_KEY = 'program';
const SOURCES = '**/*.{ts,tsx,mts,cts,js,jsx,mjs,cjs}';
const NOT_PROGRAMS = '**/{node_modules/**,dist/**,out/**,build/**,.*/**,__tests__/**,*.test.*,*.spec.*,*.d.ts}';
const MAX_SEARCHED_FILES = 3000;
const MAX_ENTRIES = 5;

/** One way to run the user's code. */
export interface Program extends Launchable {
  id: string;
  label: string;
  description?: string;
  icon: string;
  /** Likely to reach the user's function, and so worth a button of its own. */
  likely: boolean;
  /** The name of the package's script that it runs. */
  script?: string;
}

export function rowOf({
  label,
  description,
  icon,
}: Pick<Program, 'label' | 'description' | 'icon'>): vscode.QuickPickItem {
  return { label, description, iconPath: new vscode.ThemeIcon(icon) };
}

/** The last row, for a command that is in no list. */
export function anyCommandRow(description: string): vscode.QuickPickItem {
  return rowOf({ label: 'Any command', description, icon: 'terminal' });
}

/** The one list of programs that Run, Find, Compare, Optimize and Audit offer. The last used comes first. */
export class Programs extends EventEmitter<{ change: [] }> {
  readonly timed: TimedCommands;
  private suggested?: { file?: string; programs: Program[]; outdated: boolean };

  constructor(
    private readonly dist: string,
    private readonly storage: vscode.Memento,
    private readonly analysis: Analysis,
    private readonly targets: Targets,
  ) {
    super();
    this.timed = new TimedCommands(storage);
  }

  /** The panel may have the focus, so the last resorts are a visible editor and the newest target. */
  currentFile(): string | undefined {
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const editor = [activeTextEditor, ...visibleTextEditors].find((shown) => shown && isSource(shown.document));
    return editor?.document.uri.fsPath ?? this.targets.all[0]?.file;
  }

  /** The likely programs for the newest target, as far as they are known yet. Emits `change` once they are. */
  likely(): Program[] {
    const file = this.targets.all[0]?.file;
    if (!this.suggested || this.suggested.outdated || this.suggested.file !== file) {
      const suggested = (this.suggested = { file, programs: this.suggested?.programs ?? [], outdated: false });
      this.list(file).then((programs) => {
        suggested.programs = programs.filter(({ likely }) => likely);
        this.emit('change');
      }, log.error);
    }
    return this.suggested.programs;
  }

  /** Call when a file that the list was made from has changed. */
  invalidate(): void {
    if (this.suggested) this.suggested.outdated = true;
    this.emit('change');
  }

  async list(file = this.currentFile()): Promise<Program[]> {
    const [launches, entries, scripts] = [this.launches(), await this.entries(file), this.scripts(file)];
    // The start script has the flags and the loader that the program needs.
    const start = scripts.filter(({ script }) => script === 'start');
    const found = [...launches, ...start, ...entries, ...scripts.filter(({ likely }) => likely)];
    const current =
      file && !/\.(vue|svelte)$/.test(file) ? [this.fileProgram(file, 'the current file', found.length === 0)] : [];
    const programs = [...found, ...current, ...scripts].filter(
      ({ id }, index, all) => all.findIndex((other) => other.id === id) === index,
    );
    const last = programs.find(({ id }) => id === this.storage.get(LAST_USED_KEY));
    return last ? [{ ...last, likely: true }, ...programs.filter((other) => other !== last)] : programs;
  }

  remember({ id }: Program): void {
    void this.storage.update(LAST_USED_KEY, id);
    this.invalidate();
  }

  async pick(title: string, placeHolder: string): Promise<Program | 'other' | undefined> {
    const rows = this.list().then((programs) => [
      ...programs.map((program) => ({ ...rowOf(program), program })),
      { ...anyCommandRow('in a JavaScript Debug Terminal'), program: 'other' as const },
    ]);
    const picked = (await vscode.window.showQuickPick(rows, { title, placeHolder, matchOnDescription: true }))?.program;
    if (typeof picked === 'object') this.remember(picked);
    return picked;
  }

  /** `name` is an id, or the label of a row, for a keybinding that should not ask. */
  async named(name: string): Promise<Program> {
    const isNamed = ({ id, label }: Program): boolean => label === name || id === name;
    const program =
      [...this.launches(), ...(this.suggested?.programs ?? [])].find(isNamed) ?? (await this.list()).find(isNamed);
    if (!program) throw new Error(`No launch configuration, script or entry file is named "${name}".`);
    return program;
  }

  private launches(): Program[] {
    const several = workspaceRoots().length > 1;
    return launchConfigurations().map(({ folder, configuration: label }) => {
      const description = several ? folder?.name : undefined;
      const id = `launch ${folder?.name} ${label}`;
      return { folder, configuration: label, id, label, description, icon: 'debug-alt', likely: true };
    });
  }

  private scripts(file: string | undefined): Program[] {
    const starts =
      file && folderOf(file) ? [[rootOf(file), dirname(file)]] : workspaceRoots().map((root) => [root, root]);
    return starts
      .flatMap(([root, folder]) => packageScripts(root, folder))
      .map((script) => {
        const launch = scriptLaunch(script);
        const { name, text, cwd, likely } = script;
        const label = launch.configuration.name;
        return {
          ...launch,
          id: `script ${cwd} ${name}`,
          label,
          description: text,
          icon: 'package',
          likely,
          script: name,
        };
      });
  }

  private async entries(file: string | undefined): Promise<Program[]> {
    const folder = file && folderOf(file);
    if (!folder) return [];
    const pattern = new vscode.RelativePattern(folder, SOURCES);
    const files = (await vscode.workspace.findFiles(pattern, NOT_PROGRAMS, MAX_SEARCHED_FILES)).map(
      (uri) => uri.fsPath,
    );
    const entries = await this.analysis.ask('entryFiles', file, files.sort());
    const why = (entry: string): string => (entry === file ? 'the current file' : `imports ${basename(file)}`);
    return entries.slice(0, MAX_ENTRIES).map((entry) => this.fileProgram(entry, why(entry), true));
  }

  private fileProgram(file: string, description: string, likely: boolean): Program {
    const label = shortPath(file);
    return { ...fileLaunch(this.dist, file), id: `file ${file}`, label, description, icon: 'file-code', likely };
  }
}
