// Turns a launch configuration into a command line that the user can read, edit and run without the debugger.
import { delimiter, join } from 'node:path';
import { foldersUpTo } from '../../runs/package-scripts';
import { configuredEnvironment, type Launch } from '../debug/launch';

function quote(word: string, platform: string): string {
  if (platform === 'win32') return /^[\w@+=:,./\\-]+$/.test(word) ? word : `"${word.replaceAll('"', '\\"')}"`;
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function commandLine(launch: Launch, platform: string = process.platform): string {
  if (launch.type === 'node-terminal') return launch.command ?? '';
  const { runtimeExecutable, runtimeArgs = [], program, args = [] } = launch;
  const flags = runtimeArgs.filter((flag) => !/^--inspect(-brk|-wait)?(=|$)/.test(flag));
  const words = [runtimeExecutable || 'node', ...flags, ...(program ? [program] : [])];
  // js-debug hands a string of arguments to the shell as it is.
  const quoted = (list: string[]): string[] => list.map((word) => quote(word, platform));
  return [...quoted(words), ...(typeof args === 'string' ? [args] : quoted(args))].join(' ');
}

const COMMAND_VARIABLE = 'MEMOSCOPE_COMMAND';
/** A command that is not found sets no exit code. */
const POWERSHELL_SCRIPT = `try { Invoke-Expression $env:${COMMAND_VARIABLE} } catch { Write-Error $_; exit 1 }; exit $LASTEXITCODE`;

/** Without a `shell`, the line is one that `commandLine` could have written. */
export function shellWords(line: string, shell = '', platform: string = process.platform): string[] {
  if (/(^|[\\/])(pwsh|powershell)(\.exe)?$/i.test(shell)) return [shell, '-NoProfile', '-Command', POWERSHELL_SCRIPT];
  // As an argument, the line would have its quotes escaped in a way that cmd does not read.
  if (/(^|[\\/])cmd(\.exe)?$/i.test(shell) || (!shell && platform === 'win32'))
    return ['cmd.exe', '/d', '/c', `%${COMMAND_VARIABLE}%`];
  return [shell || '/bin/sh', '-c', line];
}

/** How to run `line` with the variables and the local tools that the debugger would have given it. */
export function inShell(
  { line, cwd, shell, launch }: { line: string; cwd: string; shell?: string; launch?: Launch },
  root: string,
): { command: string[]; env: NodeJS.ProcessEnv } {
  const onWindows = process.platform === 'win32';
  const inherited = Object.entries(process.env).map(([name, value]) => [onWindows ? name.toUpperCase() : name, value]);
  const variables = { ...Object.fromEntries(inherited), ELECTRON_RUN_AS_NODE: null };
  Object.assign(variables, launch && configuredEnvironment(launch));
  const tools = foldersUpTo(root, cwd).map((folder) => join(folder, 'node_modules', '.bin'));
  variables.PATH = [variables.PATH, ...tools].join(delimiter);
  const env = Object.fromEntries(Object.entries<string | null>(variables).filter(([, value]) => value !== null));
  return { command: shellWords(line, shell), env: { ...env, [COMMAND_VARIABLE]: line } as NodeJS.ProcessEnv };
}
