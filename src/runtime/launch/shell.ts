// Just enough of a POSIX shell's grammar to find the commands of a package's script, and their variables.

export interface Word {
  start: number;
  /** As it is written, and without its quotes. */
  raw: string;
  text: string;
}

export interface SimpleCommand {
  /** `NAME=value` before the program, or after `export` or `env`. */
  assignments: Word[];
  /** The program and its arguments. */
  words: Word[];
}

const TOKEN = /[;&|()\n]|(?:[^\s;&|()'"\\]|\\.|'[^']*'|"(?:\\.|[^"\\])*")+/gs;
const BEFORE_PROGRAM = /^(export|env|exec|time|if|then|else|do|!|\{)$/;

export function simpleCommands(script: string): SimpleCommand[] {
  // The lines of a here-document are data.
  if (script.includes('<<')) return [];
  const commands: SimpleCommand[] = [{ assignments: [], words: [] }];
  for (const { 0: raw, index: start } of script.matchAll(TOKEN)) {
    const { assignments, words } = commands.at(-1)!;
    const word = { start, raw, text: raw.replace(/'([^']*)'|"([^"]*)"/g, '$1$2') };
    if (/^[;&|()\n]$/.test(raw)) commands.push({ assignments: [], words: [] });
    else if (words.length === 0 && /^\w+=/.test(raw)) assignments.push(word);
    else if (words.length > 0 || !BEFORE_PROGRAM.test(raw)) words.push(word);
  }
  return commands;
}

export function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
