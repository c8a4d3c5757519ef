import * as vscode from 'vscode';
import { describeSaving, headline, recommendedSize } from '../../present/figures';
import { formatMaxsize } from '../../present/format';
import { isUnsafe } from '../../present/safety';
import type { ListedFunction } from '../listing';
import { plain } from '../notify';
import { launchConfigurations } from '../programs/launches';
import type { EditorState } from '../state';
import { folderOf } from '../workspace';
import { registerLiveLenses } from './live-lenses';
import { markedFunctions, type Marked } from './marked';

type Lens = [title: string, command: string, tooltip?: string];

function stateOf({ fn: { applied }, listed }: Marked): string {
  const target = listed?.target;
  if (!target) return applied ? `Applied, maxsize ${formatMaxsize(applied.maxsize)}` : 'Saved run';
  if (target.mode === 'observe') return 'Observed';
  return `${applied ? 'Applied' : 'Memoized'}, maxsize ${formatMaxsize(target.maxsize)}`;
}

function adviceLenses({ report, target }: ListedFunction): Lens[] {
  const recommendation = report?.calls ? report.recommendation : undefined;
  if (!recommendation) return [];
  if (recommendation.undecided && !recommendation.worthwhile)
    return [['too few misses to tell', 'showPanel', recommendation.reason]];
  if (!recommendation.worthwhile) return [['do not memoize', 'showPanel', recommendation.reason]];
  const keys = recommendation.keyBy ? ', key paths' : recommendation.key === 'structural' ? ', structural keys' : '';
  const title = `recommended ${recommendedSize(recommendation)}${recommendation.per ? ` per ${recommendation.per}` : ''}${keys}`;
  return [[title, target ? 'useRecommended' : 'memoize', recommendation.reason]];
}

function lensesOf(marked: Marked, offerDebug: boolean): Lens[] {
  const { fn, listed } = marked;
  const unsafe: Lens[] = isUnsafe(listed?.safety) ? [['$(warning) unsafe', 'showPanel']] : [];
  const recommendation = listed?.report?.recommendation;
  if (listed?.suggested && recommendation) {
    const [size, saving] = [recommendedSize(recommendation), describeSaving(recommendation)];
    const title = `$(lightbulb) A cache of ${size} would save ${saving}`;
    return [[title, 'showPanel', recommendation.reason], ...unsafe, ['Try It', 'memoize']];
  }
  const figures = listed?.report && headline(listed.report);
  const title = `$(database) ${figures ? `${stateOf(marked).split(',')[0]}${listed?.report?.predicted ? ',' : ':'} ${figures}` : stateOf(marked)}`;
  const lenses: Lens[] = [[title, listed ? 'showPanel' : 'memoize', listed?.report?.notes?.join('\n')]];
  if (listed) lenses.push(...adviceLenses(listed), ...unsafe);
  if (listed?.needsRestart) lenses.push(['$(debug-restart) Restart to include it', 'restart']);
  else if (listed?.problem) lenses.push([`$(warning) ${listed.problem.kind.replaceAll('-', ' ')}`, 'showPanel']);
  if (listed?.target && offerDebug)
    lenses.push(['$(debug-alt) Run…', 'run', 'Run a script, the tests or an entry file']);
  if (fn.applied) lenses.push(['Remove Memoization', 'remove']);
  if (listed?.target) lenses.push(['Forget', 'forget', 'Stop memoizing or observing this function']);
  return lenses;
}

export function registerLenses(state: EditorState): vscode.Disposable {
  return registerLiveLenses(state.onDidChange, {
    async provideCodeLenses(document) {
      const marked = await markedFunctions(state, document);
      // VS Code keeps the last lenses when a request is cancelled, so they do not flicker while the user types.
      if (!marked) throw new vscode.CancellationError();
      if (marked.length > 0) state.sources.study();
      const hasLaunch = launchConfigurations().length > 0 && folderOf(document.uri.fsPath);
      const offerDebug = !hasLaunch && !state.history.shown?.collector;
      return marked.flatMap((one) => {
        const start = document.positionAt(one.fn.start);
        const args = [{ file: document.uri.fsPath, name: one.fn.name }];
        return lensesOf(one, offerDebug).map(([title, name, tooltip]) => {
          // A plain space after an icon is dropped.
          const command = {
            title: title.replace(/^(\$\S+) /, '$1\u00a0'),
            tooltip: tooltip && plain(tooltip),
            command: `memoscope.${name}`,
            arguments: args,
          };
          return new vscode.CodeLens(new vscode.Range(start, start), command);
        });
      });
    },
  });
}
