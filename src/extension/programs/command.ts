// Turns a way to debug the program into a command that runs without the debugger, for Compare and Optimize.
import { basename, extname, parse, resolve } from 'node:path';
import picomatch from 'picomatch';
import * as vscode from 'vscode';
import { asGlob, type Launch } from '../debug/launch';
import type { Sessions } from '../debug/sessions';
import type { EditorState } from '../state';
import { workspaceRoots } from '../workspace';
import { commandLine } from './command-line';
import { anyCommandRow, rowOf, type Program } from './programs';
import type { TimedCommand } from './timed';

const SCRIPTS = '**/*.{js,mjs,cjs}';

/** Its `line` is empty if the user is still to type it. */
export interface ShellCommand extends TimedCommand {
  /** Where its environment comes from. */
  launch?: Launch;
}

async function scriptsMatching(outFiles: string[]): Promise<string[]> {
  const globs = outFiles.map(asGlob);
  const wanted = globs.filter((glob) => !glob.startsWith('!'));
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  const matches = picomatch(wanted, { ignore, dot: true });
  const search = (glob: string): Thenable<vscode.Uri[]> => {
    const { base, isGlob } = picomatch.scan(glob);
    const folder = vscode.Uri.file(isGlob ? base : parse(base).dir);
    return vscode.workspace.findFiles(new vscode.RelativePattern(folder, SCRIPTS), '**/node_modules/**');
  };
  const found = (await Promise.all(wanted.map(search))).flat();
  return found.map(({ fsPath }) => fsPath).filter((file) => matches(asGlob(file)));
}

/** In place of a `program` that is not JavaScript, js-debug runs the file in `outFiles` that was compiled from it. */
async function programOnDisk(state: EditorState, launch: Launch, cwd: string): Promise<string | undefined> {
  const { program, sourceMaps = true, outFiles = [] } = launch;
  if (!program || !sourceMaps || ['', '.js'].includes(extname(program))) return program;
  const isNamesake = (script: string): number => Number(basename(script).startsWith(`${parse(program).name}.`));
  const scripts = (await scriptsMatching(outFiles)).sort((a, b) => isNamesake(b) - isNamesake(a));
  return (await state.analysis.ask('compiledFile', resolve(cwd, program), scripts)) ?? program;
}

/** Runs the launch's `preLaunchTask` first. `undefined` if F5 would not have gone on. */
async function commandOf(
  state: EditorState,
  sessions: Sessions,
  folder: vscode.WorkspaceFolder | undefined,
  launch: Launch,
): Promise<ShellCommand | undefined> {
  const cwd = launch.cwd ?? folder?.uri.fsPath ?? workspaceRoots()[0];
  if (!isCommand(launch))
    throw new Error(
      `"${launch.name}" is no command that can be timed. Choose a script, such as the dev server's, or type one.`,
    );
  if (launch.preLaunchTask && !(await sessions.runTask(folder, launch.preLaunchTask))) return undefined;
  const line = commandLine({ ...launch, program: await programOnDisk(state, launch, cwd) });
  return { line, cwd, launch, label: launch.name, isUnedited: true };
}

function isCommand({ request, type }: Launch): boolean {
  return request === 'launch' && /^((pwa-)?node|node-terminal)$/.test(type);
}

type Row = vscode.QuickPickItem & { program?: Program; timed?: TimedCommand };

/** What was timed before comes first, and then a benchmark, which is made for it. */
async function rowsToTime({ programs }: EditorState, root: string): Promise<Row[]> {
  const listed = await programs.list();
  const before = programs.timed.within(root).map((timed): Row => {
    const description = timed.load ? `timed before, under ${timed.load}` : 'timed before';
    const program = listed.find(({ id }) => id === timed.program);
    return { ...rowOf({ label: timed.label ?? timed.line, description, icon: 'history' }), program, timed };
  });
  const others = listed
    .filter((program) => !before.some((row) => row.program === program && row.timed!.isUnedited))
    .sort((a, b) => Number(b.script === 'bench') - Number(a.script === 'bench'));
  return [...before, ...others.map((program) => ({ ...rowOf(program), program })), anyCommandRow('that you type')];
}

/** Asks which program to time. `root` is where a command that the user types will run. */
export async function pickCommand(
  state: EditorState,
  sessions: Sessions,
  { title, question, root }: { title: string; question: string; root: string },
): Promise<ShellCommand | undefined> {
  const options = { title, placeHolder: question, matchOnDescription: true };
  const row = await vscode.window.showQuickPick(rowsToTime(state, root), options);
  if (!row) return undefined;
  const { program, timed } = row;
  if (!program) return timed ?? { line: '', cwd: root };
  const launch = await sessions.resolve(program);
  // Resolving has run its task.
  const command = launch && (await commandOf(state, sessions, program.folder, { ...launch, preLaunchTask: undefined }));
  return (
    command && { ...withLine(command, timed && !timed.isUnedited ? timed.line : command.line), program: program.id }
  );
}

/** An edited command no longer goes by the name of its program. */
export function withLine(command: ShellCommand, line: string): ShellCommand {
  return line === command.line ? command : { ...command, line, label: undefined, isUnedited: false };
}

/** What the user last ran in this window, or else what they pick. */
export async function lastCommand(
  state: EditorState,
  sessions: Sessions,
  asking: Parameters<typeof pickCommand>[2],
): Promise<ShellCommand | undefined> {
  const { shown, all } = state.history;
  for (const record of shown ? [shown, ...all] : all) {
    const { launch, terminal } = record;
    if (launch && isCommand(launch.configuration))
      return commandOf(state, sessions, launch.folder, launch.configuration);
    const typed = terminal && sessions.terminals.lastCommand(terminal);
    if (!typed) continue;
    const shell = (terminal.creationOptions as vscode.TerminalOptions).shellPath ?? vscode.env.shell;
    return { line: typed.line, cwd: typed.cwd?.fsPath ?? record.root, shell };
  }
  return pickCommand(state, sessions, asking);
}
