import * as vscode from 'vscode';
import { codeSpan, sentenceParts } from '../../present/code-spans';
import { headline } from '../../present/figures';
import { conditionsHeading, safetyLevel, type SafetyLevel } from '../../present/safety';
import type { FunctionReport } from '../../protocol/report';
import type { Safety } from '../../protocol/safety';
import type { EditorState } from '../state';
import { resolveReported } from '../paths';
import { setting } from '../settings';
import { rootOf, SOURCE_DOCUMENTS } from '../workspace';
import { nameRange } from './marked';

const SHOWN_REASONS = 6;
const LEVELS: Record<SafetyLevel, string> = {
  safe: 'safe to memoize',
  verified: 'verified in this run',
  conditional: 'safe to memoize if…',
  unsafe: 'unsafe to memoize',
  unknown: 'unknown whether safe to memoize',
};

/** A code span is the one place where Markdown makes no link of an address. */
function inlineCode(text: string): string {
  return codeSpan(text.replace(/[\r\n]+/g, ' '));
}

function escapeText(text: string): string {
  return text.replace(/[\r\n]+/g, ' ').replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

/** Users' names and values stay text. */
function sentence(text: string): string {
  return sentenceParts(text)
    .map((part) => (part.isCode ? inlineCode(part.text) : escapeText(part.text)))
    .join('');
}

function describe(root: string, safety: Safety, report?: FunctionReport): vscode.MarkdownString {
  const { reasons, conditions = [] } = safety;
  const items = reasons.slice(0, SHOWN_REASONS).map(({ message, file, line, counterexample }) => {
    const address = vscode.Uri.file(resolveReported(root, file)).with({ fragment: `L${line}` });
    const example = counterexample ? ` ${inlineCode(counterexample)}` : '';
    return `- ${sentence(message)} [${escapeText(`${file}:${line}`)}](<${address}>)${example}`;
  });
  if (reasons.length > SHOWN_REASONS) items.push(`- and ${reasons.length - SHOWN_REASONS} more`);
  const provisos = conditions.map(({ message }) => `- ${sentence(message)}`).join('\n');
  const figures = report?.calls ? [headline(report), report.recommendation?.reason, ...(report.notes ?? [])] : [];
  const paragraphs = [
    `**Memoscope**: ${LEVELS[safetyLevel(safety)]}`,
    items.join('\n'),
    provisos && conditionsHeading(safety),
    provisos,
    ...figures.map((s) => s && sentence(s)),
  ];
  return new vscode.MarkdownString(paragraphs.filter(Boolean).join('\n\n'));
}

export function registerHover(state: EditorState): vscode.Disposable {
  return vscode.languages.registerHoverProvider(SOURCE_DOCUMENTS, {
    async provideHover(document, position) {
      const file = document.uri.fsPath;
      const scope = setting('hover', file);
      if (scope === 'off' || (scope === 'chosen' && state.functionsIn(file).length === 0)) return undefined;
      const { functions } = await state.sources.outline(file);
      const onLine = functions.filter(({ line, refusal }) => line === position.line + 1 && !refusal);
      const fn = onLine.find((candidate) => nameRange(document, candidate).contains(position));
      if (!fn) return undefined;
      const listed = state.find({ file, name: fn.name });
      if (!listed && (scope === 'chosen' || fn.name.includes('<'))) return undefined;
      const contents = listed?.safety
        ? describe(listed.root, listed.safety, listed.report)
        : describe(rootOf(file), await state.sources.safety({ file, name: fn.name }, listed?.target), listed?.report);
      return new vscode.Hover(contents, nameRange(document, fn));
    },
  });
}
