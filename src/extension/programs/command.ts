// Turns a way to debug the program into a command that runs without the debugger, for Compare and Optimize.
import { basename, extname, parse, resolve } from 'node:path';
import picomatch from 'picomatch';
import * as vscode from 'vscode';
import { asGlob, type Launch } from '../debug/launch';
import type { Sessions } from '../debug/sessions';
import type { EditorState } from '../state';
import { workspaceRoots } from '../workspace';
import { commandLine } from './command-line';

const SCRIPTS = '**/*.{js,mjs,cjs}';

export interface ShellCommand {
  /** Empty if the user is still to type it. */
  line: string;
  cwd: string;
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
  return { line: commandLine({ ...launch, program: await programOnDisk(state, launch, cwd) }), cwd, launch };
}

function isCommand({ request, type }: Launch): boolean {
  return request === 'launch' && /^((pwa-)?node|node-terminal)$/.test(type);
}

/** Asks which program to run, unless `name` says. `root` is where a command that the user types will run. */
export async function pickCommand(
  state: EditorState,
  sessions: Sessions,
  { title, question, root, name }: { title: string; question: string; root: string; name?: string },
): Promise<ShellCommand | undefined> {
  const program = name ? await state.programs.named(name) : await state.programs.pick(title, question, 'that you type');
  if (program === 'other') return { line: '', cwd: root };
  const launch = program && (await sessions.resolve(program));
  // Resolving has run its task.
  return launch && commandOf(state, sessions, program.folder, { ...launch, preLaunchTask: undefined });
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
    if (typed) return { line: typed.line, cwd: typed.cwd?.fsPath ?? record.root };
  }
  return pickCommand(state, sessions, asking);
}
