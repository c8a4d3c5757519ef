// Code inside a sentence is fenced as in Markdown, so that it can hold backticks of its own.

export function codeSpan(code: string): string {
  const longest = Math.max(0, ...(code.match(/`+/g) ?? []).map((run) => run.length));
  const fence = '`'.repeat(longest + 1);
  return longest === 0 ? `${fence}${code}${fence}` : `${fence} ${code} ${fence}`;
}

export interface SentencePart {
  text: string;
  isCode: boolean;
}

/** A fence that is never closed stays text. */
export function sentenceParts(sentence: string): SentencePart[] {
  const parts: SentencePart[] = [];
  let position = 0;
  for (const match of sentence.matchAll(/(?<!`)(`+)(?!`)([^]+?)(?<!`)\1(?!`)/g)) {
    const [span, fence, code] = match;
    parts.push({ text: sentence.slice(position, match.index), isCode: false });
    parts.push({ text: fence.length > 1 ? code.replace(/^ ([^]+) $/, '$1') : code, isCode: true });
    position = match.index + span.length;
  }
  return [...parts, { text: sentence.slice(position), isCode: false }].filter(({ text }) => text !== '');
}
