import { accessSync, constants, existsSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Report } from '../protocol/report';
import { serializeReport } from '../reports';
import { replaceFile } from '../source/replace-file';
import { UsageError } from './usage';

// Opening this path fails where stdout is a socket, and would empty a file that it is redirected to.
const STDOUT = '/dev/stdout';

/** Fails before the run, so that a long run's report is not lost to a mistyped path. */
export function checkWritable(file: string | undefined, what = 'report'): void {
  if (file === undefined || file === STDOUT) return;
  const refuse = (cause: string): never => {
    throw new UsageError(`Cannot write the ${what} to ${file}: ${cause}.`);
  };
  if (file === '') refuse('the path is empty');
  if (/\.[cm]?[jt]sx?$/i.test(file)) refuse('that is the name of a source file');
  if (!existsSync(dirname(file))) refuse('its folder does not exist');
  if (!statSync(dirname(file)).isDirectory()) refuse(`${dirname(file)} is not a folder`);
  if (existsSync(file) && statSync(file).isDirectory()) refuse('it is a folder');
  try {
    accessSync(existsSync(file) ? file : dirname(file), constants.W_OK);
  } catch {
    refuse('permission denied');
  }
}

/** For a command that runs no program: its result goes to stdout, unless the JSON report does. */
export function printResult(text: string, jsonFile: string | undefined): void {
  (jsonFile === STDOUT ? process.stderr : process.stdout).write(text);
}

/** A report holds previews only if the user asked for them, so they are kept. */
export function writeReport(file: string | undefined, report: Report): void {
  if (file !== undefined) writeOutput(file, serializeReport(report, true));
}

export function writeOutput(file: string, text: string): void {
  if (file === STDOUT) return void process.stdout.write(text);
  // A device or a pipe cannot be replaced.
  if (file.startsWith('/dev/') || (existsSync(file) && !statSync(file).isFile())) return writeFileSync(file, text);
  const target = existsSync(file) ? realpathSync(file) : file;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text);
    replaceFile(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
