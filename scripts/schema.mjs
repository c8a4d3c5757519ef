// Prints the report's JSON Schema: node scripts/schema.mjs > docs/report.schema.json
import { require } from 'tsx/cjs/api';

const { toJsonSchema } = require('@valibot/to-json-schema', import.meta.url);
const { REPORT_VERSION, reportSchema } = require('../src/protocol/report.ts', import.meta.url);

const fn = reportSchema.entries.functions.item;
const curve = fn.entries.curve.wrapped;
const { $schema, ...schema } = toJsonSchema(reportSchema, { definitions: { function: fn, curve, point: curve.item } });
const heading = { $schema, title: `Memoscope report, version ${REPORT_VERSION}`, description: 'See report.md.' };
console.log(JSON.stringify({ ...heading, ...schema }, null, 2));
