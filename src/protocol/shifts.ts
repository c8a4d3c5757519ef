// Where the rewriter has moved columns. One text stands for a whole file, and is searched only for a stack trace.

/** An edit of one line: its column, the width that it replaced, and its own width. Columns count from 0. */
export type Shift = [column: number, replaced: number, inserted: number];

/** `line` counts from 1, and the shifts are in the order of their columns. */
export function encodeShifts(line: number, shifts: Shift[]): string {
  return `\n${line}:${shifts.join(' ')}`;
}

/** The column that rewritten code had before. One inside an insertion gives the place of that insertion. */
export function originalColumn(encoded: string, line: number, column: number): number {
  const heading = `\n${line}:`;
  const start = encoded.indexOf(heading);
  if (start < 0) return column;
  const end = encoded.indexOf('\n', start + 1);
  let moved = 0;
  for (const shift of encoded.slice(start + heading.length, end < 0 ? undefined : end).split(' ')) {
    const [at, replaced, inserted] = shift.split(',').map(Number);
    if (column < at + moved) break;
    if (column < at + moved + inserted) return at;
    moved += inserted - replaced;
  }
  return column - moved;
}
