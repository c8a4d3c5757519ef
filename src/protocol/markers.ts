// How instrumented text is marked, so that `toString` can give a program its own source back.
// Every character is Latin-1: V8 would otherwise store the whole script at two bytes a character.

/** Begins each name that the rewriter adds. */
export const PREFIX = '$µ';

/** Stands for `return`, at the same width, so that most lines keep their columns. */
export const RETURN = `{${PREFIX}r=(`;

/** Precedes the one added statement at which a debugger stops, as if on the function's own first line. */
export const LANDING = ';;';

/** Ends the last `return` of a probed body. A debugger stops right after it, as if on the function's closing brace. */
export const EXIT = `${PREFIX}r)`;

/** Begins the line of declarations that follows rewritten code. */
export const TRAILER = `\n/*${PREFIX}*/`;

const OPEN = ' /*«*/';
const CLOSE = '/*»';

/** How much of an insertion's start still counts as the code before it. */
export function landingLength(marked: string): number {
  return marked.startsWith(OPEN + LANDING) ? OPEN.length + LANDING.length + 1 : 0;
}

/** How much of an insertion's end already counts as the code after it. */
export function exitLength(marked: string): number {
  return marked.endsWith(`${EXIT}${CLOSE}*/`) ? `${CLOSE}*/`.length : 0;
}

export function mark(inserted: string, replaced: string): string {
  return `${OPEN}${inserted}${CLOSE}${replaced && encodeURIComponent(replaced)}*/`;
}

export function isInstrumented(code: string): boolean {
  return code.includes(TRAILER);
}

export function unmark(code: string): string {
  if (!code.includes(OPEN)) return code;
  // An arrow's text ends inside its last insertion.
  return code
    .replace(/ \/\*«\*\/.*?(?:\/\*»(.*?)\*\/|$)/gs, (_, replaced = '') => decodeURIComponent(replaced))
    .replaceAll(RETURN, 'return');
}
