// Saved runs: reports as files, and what can be done with several of them.
export { diffReports, type FunctionPair } from './diff';
export { mergeReports } from './merge';
export { decodeReport, MAX_REPORT_BYTES, readReport, ReportError } from './read';
export { serializeReport } from './serialize';
