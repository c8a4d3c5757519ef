// Turns a launch configuration into a command line that the user can read, edit and run without the debugger.
import type { Launch } from '../debug/launch';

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

export function inShell(line: string): string[] {
  return process.platform === 'win32' ? [process.env.ComSpec ?? 'cmd.exe', '/d', '/s', '/c', line] : ['/bin/sh', '-c', line];
}
