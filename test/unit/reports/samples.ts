import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FunctionReport, Report } from '../../../src/protocol/report';

/** A report of Memoscope 0.1, with its lists shortened. Every later version must open it, so it never changes. */
export const VERSION_1 = join(__dirname, '../../fixtures/report-version-1.json');
export const keptText = (): string => readFileSync(VERSION_1, 'utf8').replaceAll('\r\n', '\n');

export function reportOf(...functions: Partial<FunctionReport>[]): Report {
  const complete = functions.map((fn) => ({ file: 'a.ts', name: 'f', line: 1, ...fn }));
  return { version: 1, profiled: complete.filter((fn) => fn.calls).length, functions: complete };
}

type Container = Record<string, unknown>;

function placesIn(value: unknown): [Container, string][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [[value as Container, key], ...placesIn(inner)]);
}

const EXTREMES = [0, -1, 0.5, 1e308, null, undefined, '', '\x1b[2J', '__proto__', true, [], {}];

/** The kept report with a few fields replaced or dropped. Many of these are still valid, with odd figures. */
export function alteredReports(): fc.Arbitrary<Buffer> {
  const text = keptText();
  const replacement = fc.oneof(fc.constantFrom(...EXTREMES), fc.nat(), fc.jsonValue({ maxDepth: 2 }));
  const edit = fc.tuple(fc.noBias(fc.nat()), replacement);
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const json = JSON.parse(text);
    const places = placesIn(json);
    for (const [position, value] of edits) {
      const [container, key] = places[position % places.length];
      container[key] = value;
    }
    return Buffer.from(JSON.stringify(json));
  });
}
