// What apply, remove and optimize share: their flags for an edit, and showing or writing it.
import { Option } from 'commander';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { notesAbout, warningsAbout, type FileChange } from '../apply';
import { CACHE_KINDS } from '../protocol/settings';
import { writeChanges } from '../runs/write-changes';
import { printable } from './text';

export function writeOption(): Option {
  return new Option('--write', 'change the files instead of printing a diff');
}

export function helperOption(): Option {
  return new Option('--helper <file>', 'write a helper to this file, and not plain lines');
}

export function cacheKindOption(): Option {
  const description = 'a few plain lines (default), a short helper, a faster and longer one, or the lru-cache package';
  return new Option('--cache <kind>', description).choices(CACHE_KINDS);
}

export function workingFolder(): string {
  return realpathSync.native('.');
}

export function shown(file: string): string {
  return relative(workingFolder(), file).split(sep).join('/');
}

export function tell(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function printDiff({ file, before, after }: FileChange): void {
  const from = before === undefined ? '/dev/null' : `a/${shown(file)}`;
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch(from, `b/${shown(file)}`, before ?? '', after, undefined, undefined, options);
  // In a file or a pipe every character must stay, for the patch to apply.
  process.stdout.write(process.stdout.isTTY ? patch.replace(/(?:[^\t\r\n]|\r(?!\n))+/g, printable) : patch);
}

function warnAbout(changes: FileChange[]): void {
  notesAbout(changes).forEach(tell);
  for (const warning of warningsAbout(changes)) tell(`Warning: ${warning}`);
}

export function tellWritten(changes: FileChange[]): void {
  warnAbout(changes);
  for (const { file, before } of changes) tell(`${before === undefined ? 'Created' : 'Changed'} ${shown(file)}`);
}

export function printOrWrite(changes: FileChange[], write: boolean | undefined): void {
  if (changes.length === 0) return tell('There is nothing to change.');
  if (write) {
    writeChanges(changes);
    return tellWritten(changes);
  }
  warnAbout(changes);
  changes.forEach(printDiff);
  tell('Nothing was written. Add --write to make these changes.');
}
