// Launch configurations: the user's own, and those that Memoscope makes for a file or a package's script.
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import * as vscode from 'vscode';
import { folderOf, rootOf } from '../workspace';
import type { PackageScript } from '../../runs/package-scripts';

/** What `vscode.debug.startDebugging` takes. A string names one of the user's configurations. */
export interface Launchable<Configuration = vscode.DebugConfiguration | string> {
  folder?: vscode.WorkspaceFolder;
  configuration: Configuration;
}

export function launchConfigurations(): Launchable<string>[] {
  const named = (list: unknown, folder?: vscode.WorkspaceFolder): Launchable<string>[] =>
    (Array.isArray(list) ? list : []).flatMap((item) => (item?.name ? [{ folder, configuration: item.name }] : []));
  const inspect = (folder?: vscode.WorkspaceFolder): { workspaceValue?: unknown; workspaceFolderValue?: unknown } =>
    vscode.workspace.getConfiguration('launch', folder).inspect('configurations') ?? {};
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (!vscode.workspace.workspaceFile) return named(inspect().workspaceValue, folders[0]);
  const inFolders = folders.flatMap((folder) => named(inspect(folder).workspaceFolderValue, folder));
  return [...inFolders, ...named(inspect().workspaceValue)];
}

function hasTsx(root: string): boolean {
  try {
    return Boolean(createRequire(join(root, 'index.js')).resolve('tsx'));
  } catch {
    return false;
  }
}

const NODE_LAUNCH = {
  type: 'node',
  request: 'launch',
  resolveSourceMapLocations: ['**', '!**/node_modules/**'],
  internalConsoleOptions: 'openOnSessionStart',
};

export function fileLaunch(dist: string, file: string): Launchable<vscode.DebugConfiguration> {
  const cwd = rootOf(file);
  const compiler = (): string[] => (hasTsx(cwd) ? ['--import', 'tsx'] : ['--require', join(dist, 'transpile.js')]);
  // Given as `program`, the file would be swapped for any old build of it that js-debug finds.
  const runtimeArgs = [...(/\.[cm]?js$/i.test(file) ? [] : compiler()), file];
  return { folder: folderOf(file), configuration: { ...NODE_LAUNCH, name: basename(file), runtimeArgs, cwd } };
}

export function scriptLaunch({ name, manager, cwd }: PackageScript): Launchable<vscode.DebugConfiguration> {
  const command = { runtimeExecutable: manager, runtimeArgs: ['run', name], cwd };
  // Test runners write to stdout themselves, which the Debug Console would otherwise not show.
  const configuration = { ...NODE_LAUNCH, name: `${manager} run ${name}`, ...command, outputCapture: 'std' };
  return { folder: folderOf(cwd), configuration };
}
