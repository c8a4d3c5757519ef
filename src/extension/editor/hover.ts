import * as vscode from 'vscode';
import { headline } from '../../present/figures';
import type { FunctionReport } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import type { Model } from '../model';
import { resolveReported } from '../paths';
import { setting } from '../settings';
import { rootOf, SOURCE_DOCUMENTS } from '../workspace';
import { nameRange } from './marked';

const SHOWN_REASONS = 6;
const VERDICTS = { safe: 'safe to memoize', unsafe: 'unsafe to memoize', unknown: 'unknown whether safe to memoize' };

/** A code span is the one place where Markdown makes no link of an address. */
function codeSpan(text: string): string {
  const fence = '`'.repeat(1 + Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)));
  return `${fence} ${text.replace(/[\r\n]+/g, ' ')} ${fence}`;
}

function escapeText(text: string): string {
  return text.replace(/[\r\n]+/g, ' ').replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

/** Users' names and values stay text. */
function sentence(text: string): string {
  return text
    .split(/`([^`]+)`/)
    .map((part, index) => (index % 2 ? codeSpan(part) : escapeText(part)))
    .join('');
}

function describe(root: string, { verdict, reasons }: Safety, report?: FunctionReport): vscode.MarkdownString {
  const items = reasons.slice(0, SHOWN_REASONS).map(({ message, file, line, counterexample }) => {
    const address = vscode.Uri.file(resolveReported(root, file)).with({ fragment: `L${line}` });
    const example = counterexample ? ` ${codeSpan(counterexample)}` : '';
    return `- ${sentence(message)} [${escapeText(`${file}:${line}`)}](<${address}>)${example}`;
  });
  if (reasons.length > SHOWN_REASONS) items.push(`- and ${reasons.length - SHOWN_REASONS} more`);
  const figures = report?.calls ? [headline(report), report.recommendation?.reason, ...(report.notes ?? [])] : [];
  const paragraphs = [`**Memoscope**: ${VERDICTS[verdict]}`, items.join('\n'), ...figures.map((s) => s && sentence(s))];
  return new vscode.MarkdownString(paragraphs.filter(Boolean).join('\n\n'));
}

export function registerHover(model: Model): vscode.Disposable {
  return vscode.languages.registerHoverProvider(SOURCE_DOCUMENTS, {
    async provideHover(document, position) {
      const file = document.uri.fsPath;
      const scope = setting('hover', file);
      if (scope === 'off' || (scope === 'chosen' && model.entriesIn(file).length === 0)) return undefined;
      const { functions } = await model.sources.outline(file);
      const onLine = functions.filter(({ line, refusal }) => line === position.line + 1 && !refusal);
      const fn = onLine.find((candidate) => nameRange(document, candidate).contains(position));
      if (!fn) return undefined;
      const entry = model.entry({ file, name: fn.name });
      if (!entry && (scope === 'chosen' || /<anonymous>[^.]*$/.test(fn.name))) return undefined;
      const contents = entry?.report?.safety
        ? describe(entry.root, entry.report.safety, entry.report)
        : describe(rootOf(file), await model.sources.safety({ file, name: fn.name }), entry?.report);
      return new vscode.Hover(contents, nameRange(document, fn));
    },
  });
}
