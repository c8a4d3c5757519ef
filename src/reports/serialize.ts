import type { Report } from '../protocol/report';

/** The fields that hold previews of the program's arguments and results. */
const VALUE_FIELDS = new Set(['entries', 'recentCalls', 'counterexample']);

/** The text of a report's file. Arguments can be secrets, so previews are written only `withValues`. */
export function serializeReport(report: Report, withValues = false): string {
  const replacer = (field: string, value: unknown): unknown => {
    if (!withValues && VALUE_FIELDS.has(field)) return undefined;
    // JSON would write an overflowed count as null, and the file could not be opened again.
    return value === Infinity || value === -Infinity ? Math.sign(value) * Number.MAX_VALUE : value;
  };
  return `${JSON.stringify(report, replacer, 2)}\n`;
}
