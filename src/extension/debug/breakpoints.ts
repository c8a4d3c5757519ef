import * as vscode from 'vscode';
import type { Target } from '../../protocol/settings';
import { realPath } from '../../source/real-path';
import { outlinedNamed } from '../analysis/outline';
import type { EditorState } from '../state';

function breakpointLines(file: string): number[] {
  return vscode.debug.breakpoints
    .filter((each): each is vscode.SourceBreakpoint => each.enabled && each instanceof vscode.SourceBreakpoint)
    .filter(({ location }) => realPath(location.uri.fsPath) === realPath(file))
    .map(({ location }) => location.range.start.line);
}

async function holdsBreakpoint({ sources }: EditorState, { file, name }: Target): Promise<boolean> {
  const lines = breakpointLines(file);
  if (lines.length === 0) return false;
  const [outline, document] = await Promise.all([sources.outline(file), vscode.workspace.openTextDocument(file)]);
  const fn = outlinedNamed(outline, name);
  if (!fn) return true;
  const [first, last] = [fn.start, fn.end].map((offset) => document.positionAt(offset).line);
  return lines.some((line) => first <= line && line <= last);
}

/** A function that cannot be found in a file with breakpoints counts as holding one. */
export async function targetsWithBreakpoints(state: EditorState): Promise<Target[]> {
  const targets = state.targets.all;
  const holding = await Promise.all(targets.map((target) => holdsBreakpoint(state, target).catch(() => true)));
  return targets.filter((_, index) => holding[index]);
}
