import type { SourceMapMappings, SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { RETURN, landingLength } from '../protocol/markers';
import { LINE_BREAK, type Edit } from './edits';

/** Maps each token to itself, for code that had no map. A debugger then shows the file and not our copy. */
export function identityMappings(code: string): SourceMapMappings {
  return code
    .split(LINE_BREAK)
    .map((text, line) =>
      [...text.matchAll(/[\w$]+|\S/g)].map(({ index }): SourceMapSegment => [index, 0, line, index]),
    );
}

function moved(segment: SourceMapSegment, column: number): SourceMapSegment {
  return segment.with(0, column) as SourceMapSegment;
}

/** `edits` are in columns of this line. */
function shiftLine(segments: SourceMapSegment[], edits: Edit[]): SourceMapSegment[] {
  const result: SourceMapSegment[] = [];
  let next = 0;
  let shift = 0;
  for (const [index, { start, end, text }] of edits.entries()) {
    for (; next < segments.length && segments[next][0] < start; next++) {
      result.push(moved(segments[next], segments[next][0] + shift));
    }
    // A breakpoint on `return` must still bind there.
    if (text === RETURN) continue;
    // What we add maps to nothing, so a debugger steps through it without stopping.
    result.push([start + shift + landingLength(text)]);
    // Where it finds nothing, js-debug takes the next segment instead, so that one must be empty too.
    if (text.length > 1) result.push([start + shift + text.length - 1]);
    shift += text.length - (end - start);
    while (next < segments.length && segments[next][0] < end) next++;
    const continues = next > 0 && segments[next]?.[0] !== end && edits[index + 1]?.start !== end;
    if (continues && next < segments.length) result.push(moved(segments[next - 1], end + shift));
  }
  for (; next < segments.length; next++) result.push(moved(segments[next], segments[next][0] + shift));
  return result;
}

/** The mappings of `code` after `edits`, which are sorted and keep every line's number. */
export function shiftMappings(mappings: SourceMapMappings, code: string, edits: Edit[]): SourceMapMappings {
  const lineStarts = [0, ...[...code.matchAll(LINE_BREAK)].map((match) => match.index + match[0].length)];
  const byLine = new Map<number, Edit[]>();
  let line = 0;
  for (const edit of edits) {
    while (lineStarts[line + 1] <= edit.start) line++;
    const replacedParts = code.slice(edit.start, edit.end).split(LINE_BREAK);
    for (const [offset, text] of edit.text.split(LINE_BREAK).entries()) {
      const start = offset === 0 ? edit.start - lineStarts[line] : 0;
      if (!byLine.has(line + offset)) byLine.set(line + offset, []);
      byLine.get(line + offset)!.push({ ...edit, start, end: start + replacedParts[offset].length, text });
    }
  }
  return mappings.map((segments, index) => (byLine.has(index) ? shiftLine(segments, byLine.get(index)!) : segments));
}
