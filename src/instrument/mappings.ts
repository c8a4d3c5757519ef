import { decode, type SourceMapMappings, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { RETURN, exitLength, landingLength } from '../protocol/markers';
import type { MapSection } from '../protocol/samples';
import { encodeShifts, type Shift } from '../protocol/shifts';
import { LINE_BREAK, type Edit } from './edits';

export function decodeSections(sections: MapSection[]): SourceMapMappings {
  const lines: SourceMapMappings = [];
  for (const { line, column, source, name, mappings } of sections) {
    for (const [index, segments] of decode(mappings).entries()) {
      while (lines.length <= line + index) lines.push([]);
      for (const segment of segments) {
        if (index === 0) segment[0] += column;
        if (segment.length !== 1) segment[1] += source;
        if (segment.length === 5) segment[4] += name;
        lines[line + index].push(segment);
      }
    }
  }
  return lines;
}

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
    const after = start + shift + text.length;
    const brace = segments[next]?.[0] === end ? exitLength(text) : 0;
    if (text.length > 1) result.push([after - brace - 1]);
    // A breakpoint on the closing brace binds to the added `return`, which is the last place where V8 can stop.
    if (brace > 0) result.push(moved(segments[next], after - brace));
    shift += text.length - (end - start);
    while (next < segments.length && segments[next][0] < end) next++;
    const continues = next > 0 && segments[next]?.[0] !== end && edits[index + 1]?.start !== end;
    if (continues && next < segments.length) result.push(moved(segments[next - 1], end + shift));
  }
  for (; next < segments.length; next++) result.push(moved(segments[next], segments[next][0] + shift));
  return result;
}

/** Sorted edits by the index of their line, in columns of that line. */
export function editsByLine(code: string, edits: Edit[]): Map<number, Edit[]> {
  const lineStarts = [0];
  for (const match of code.matchAll(LINE_BREAK)) lineStarts.push(match.index + match[0].length);
  const byLine = new Map<number, Edit[]>();
  const add = (line: number, start: number, replaced: number, text: string): void => {
    if (!byLine.has(line)) byLine.set(line, []);
    byLine.get(line)!.push({ start, end: start + replaced, text });
  };
  let line = 0;
  for (const { start, end, text } of edits) {
    while (lineStarts[line + 1] <= start) line++;
    if (!(lineStarts[line + 1] <= end)) {
      add(line, start - lineStarts[line], end - start, text);
      continue;
    }
    const replacedParts = code.slice(start, end).split(LINE_BREAK);
    for (const [offset, part] of text.split(LINE_BREAK).entries()) {
      add(line + offset, offset === 0 ? start - lineStarts[line] : 0, replacedParts[offset].length, part);
    }
  }
  return byLine;
}

/** The mappings of the code after its edits, which keep every line's number. */
export function shiftMappings(mappings: SourceMapMappings, lines: Map<number, Edit[]>): SourceMapMappings {
  return mappings.map((segments, index) => (lines.has(index) ? shiftLine(segments, lines.get(index)!) : segments));
}

export function columnShifts(lines: Map<number, Edit[]>): string {
  let encoded = '';
  for (const [index, edits] of lines) {
    const moving = edits.filter(({ text }) => text !== RETURN);
    const shifts = moving.map(({ start, end, text }): Shift => [start, end - start, text.length]);
    if (shifts.length > 0) encoded += encodeShifts(index + 1, shifts);
  }
  return encoded;
}
