import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { plural } from '../../present/format';
import type { Report } from '../../protocol/report';
import type { EditorState } from '../state';
import { inform } from '../notify';
import { withoutDetails } from '../panel/views';
import { workspaceRoots } from '../workspace';
import type { RunRecord } from './history';

const FILTERS = { 'Memoscope report': ['json'] };
const SAMPLED_FILES = 20;

function givenFiles(values: unknown[]): string[] {
  return values.flatMap((value) => (value instanceof vscode.Uri ? [value.fsPath] : []));
}

async function askForFiles(title: string, canSelectMany: boolean): Promise<string[]> {
  const defaultUri = vscode.workspace.workspaceFolders?.[0].uri;
  return givenFiles((await vscode.window.showOpenDialog({ title, canSelectMany, defaultUri, filters: FILTERS })) ?? []);
}

/** A report names files relative to where it was made, which may be another machine. */
function guessRoot(report: Report, file: string): string {
  const sample = report.functions.slice(0, SAMPLED_FILES);
  const found = (root: string): number => sample.filter((fn) => existsSync(join(root, fn.file))).length;
  return [...workspaceRoots(), dirname(file)].reduce((best, root) => (found(root) > found(best) ? root : best));
}

async function load(state: EditorState, files: string[]): Promise<RunRecord> {
  const report = await state.analysis.ask('readReports', files);
  const label = files.length === 1 ? basename(files[0]) : `${plural(files.length, 'run')} merged`;
  const root = guessRoot(report, files[0]);
  return state.history.create({
    label,
    root,
    report,
    status: 'saved',
    suggest: report.kind === 'suggest',
    audit: report.kind === 'audit',
  });
}

/** These three resolve to whether the panel has something new to show. */
export async function openRun(state: EditorState, argument: unknown): Promise<boolean> {
  const files = argument instanceof vscode.Uri ? [argument.fsPath] : await askForFiles('Open Saved Run', false);
  if (files.length === 0) return false;
  state.showRun(await load(state, files));
  return true;
}

async function pickFilesToMerge(): Promise<string[]> {
  const files: string[] = [];
  // The file dialog of a remote window picks one file at a time.
  for (;;) {
    const more = await askForFiles(files.length === 0 ? 'Merge Saved Runs' : 'Choose Another Run to Merge', true);
    if (more.length === 0) return [];
    if (files.push(...more) < 2) continue;
    const [merge, add] = [`Merge ${plural(files.length, 'run')}`, 'Add another…'];
    const picked = await vscode.window.showQuickPick([merge, add], { title: 'Runs to Merge' });
    if (picked !== add) return picked ? files : [];
  }
}

export async function mergeRuns(state: EditorState, args: unknown[]): Promise<boolean> {
  const files = givenFiles(args).length > 1 ? givenFiles(args) : await pickFilesToMerge();
  if (files.length === 0) return false;
  state.showRun(await load(state, files));
  return true;
}

/** "Before" offers the second newest run first, and "After" the newest, so that Enter twice compares the last two. */
async function pickRun(state: EditorState, title: string, before?: RunRecord): Promise<RunRecord | undefined> {
  const records = state.history.all.filter((record) => record.report && record !== before);
  if (!before) records.push(...records.splice(0, 1));
  const items = [
    ...records.map((record) => ({ label: record.label, record })),
    { label: 'A saved run…', record: undefined },
  ];
  const picked = records.length > 0 ? await vscode.window.showQuickPick(items, { title }) : items[0];
  if (!picked || picked.record) return picked?.record;
  const files = await askForFiles(title, false);
  return files.length > 0 ? load(state, files) : undefined;
}

export async function diffRuns(state: EditorState, args: unknown[]): Promise<boolean> {
  const [first, second] = await Promise.all(givenFiles(args).map((file) => load(state, [file])));
  const before = first ?? (await pickRun(state, 'Compare Two Runs: Before'));
  const after = before && (second ?? (await pickRun(state, 'Compare Two Runs: After', before)));
  if (!after) return false;
  const pairs = await state.analysis.ask('diffReports', before.report!, after.report!);
  state.difference = {
    before: before.label,
    after: after.label,
    functions: pairs.map((pair) => ({
      name: pair.name,
      file: pair.file,
      before: pair.before && withoutDetails(pair.before),
      after: pair.after && withoutDetails(pair.after),
    })),
  };
  state.changed();
  return true;
}

/** Arguments can be secrets, so previews of values are written only `withValues`. */
export async function exportRun(state: EditorState, argument: unknown, withValues: boolean): Promise<void> {
  const { report, root } = state.history.shown ?? {};
  if (!report) throw new Error('There is no run to export. Choose a function and run your program first.');
  const defaultUri = vscode.Uri.file(join(root!, 'memoscope-run.json'));
  const title = withValues ? 'Export Run with Argument Values' : 'Export Run';
  const uri =
    argument instanceof vscode.Uri
      ? argument
      : await vscode.window.showSaveDialog({ title, defaultUri, filters: FILTERS });
  if (!uri) return;
  await vscode.workspace.fs.writeFile(
    uri,
    Buffer.from(await state.analysis.ask('serializeReport', report, withValues)),
  );
  void inform(
    `Exported ${basename(uri.fsPath)}, ${withValues ? 'with' : 'without'} the values of arguments and results.`,
  );
}
