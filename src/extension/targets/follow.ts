// Follows a function through edits that change its name: its own, an ancestor's, or its number among namesakes.

export interface Span {
  name: string;
  /** `undefined` once an edit has replaced that end of the function. */
  start?: number;
  end?: number;
}

export interface TextChange {
  rangeOffset: number;
  rangeLength: number;
  text: string;
}

function shiftCharacter(
  offset: number | undefined,
  { rangeOffset, rangeLength, text }: TextChange,
): number | undefined {
  if (offset === undefined || offset < rangeOffset) return offset;
  return offset < rangeOffset + rangeLength ? undefined : offset + text.length - rangeLength;
}

export function shiftSpan({ name, start, end }: Span, change: TextChange): Span {
  const last = shiftCharacter(end === undefined ? undefined : end - 1, change);
  return { name, start: shiftCharacter(start, change), end: last === undefined ? undefined : last + 1 };
}

/** The present name of the function that stood at `span`. */
export function nameAfterEdits(span: Span, functions: Span[]): string {
  const touching = functions.filter(({ start, end }) => start === span.start || end === span.end);
  // Shared calls stand where the first of them does.
  const there = touching.filter(({ start, end }) => start === span.start && end === span.end);
  const exact = there.find(({ name }) => name === span.name) ?? there[0];
  // If an edit replaced one end of the function, it was renamed only if no function has its old name.
  const survivor = functions.find(({ name }) => name === span.name);
  return (exact ?? survivor ?? touching[0] ?? span).name;
}
