// How instrumented text is marked, so that `toString` can give a program its own source back.
// Every character is Latin-1: V8 would otherwise store the whole script at two bytes a character.

/** Begins each name that the rewriter adds. */
export const PREFIX = '$µ';

/** Stands for `return`, at the same width, so that the columns in stack traces stay. */
export const RETURN = `{${PREFIX}r=(`;

/** Precedes the one added statement at which a debugger stops, as if on the function's own first line. */
export const LANDING = ';;';

const OPEN = ' /*«*/';

/** How much of an insertion's start still counts as the code before it. */
export function landingLength(marked: string): number {
  return marked.startsWith(OPEN + LANDING) ? OPEN.length + LANDING.length + 1 : 0;
}

export function mark(inserted: string, replaced: string): string {
  return `${OPEN}${inserted}/*»${encodeURIComponent(replaced)}*/`;
}

export function isInstrumented(code: string): boolean {
  return code.includes(OPEN) && code.includes(`${PREFIX}c`);
}

export function unmark(code: string): string {
  if (!code.includes(OPEN)) return code;
  // An arrow's text ends inside its last insertion.
  return code
    .replace(/ \/\*«\*\/.*?(?:\/\*»(.*?)\*\/|$)/gs, (_, replaced = '') => decodeURIComponent(replaced))
    .replaceAll(RETURN, 'return');
}
