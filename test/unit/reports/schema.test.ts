import Ajv from 'ajv';
import fc from 'fast-check';
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { reportSchema } from '../../../src/protocol/report';
import { alteredReports, keptText } from './samples';

const ROOT = join(__dirname, '../../..');
const read = (file: string): string => readFileSync(join(ROOT, file), 'utf8');

describe('the published JSON Schema', () => {
  const published = JSON.parse(read('docs/report.schema.json'));

  it('is current', () => {
    const generated = execFileSync(process.execPath, ['scripts/schema.mjs'], { cwd: ROOT, encoding: 'utf8' });
    assert.deepEqual(published, JSON.parse(generated), 'Run: node scripts/schema.mjs > docs/report.schema.json');
  });

  it('accepts what Memoscope opens, and nothing else', () => {
    const validate = new Ajv().compile(published);
    assert.ok(validate(JSON.parse(keptText())));
    const agrees = (bytes: Buffer): boolean => {
      const json = JSON.parse(bytes.toString());
      return validate(json) === v.is(reportSchema, json);
    };
    fc.assert(fc.property(alteredReports(), agrees), { seed: 7, numRuns: 300 });
  });

  it('has no field that the manual leaves out', () => {
    const fields = new Set<string>();
    JSON.stringify(published, (key, value) => {
      if (key === 'properties') for (const field of Object.keys(value)) fields.add(field);
      return value;
    });
    const manual = ['report', 'audit', 'optimize'].map((page) => read(`docs/${page}.md`)).join();
    assert.deepEqual(
      [...fields].filter((field) => !manual.includes(`\`${field}\``)),
      [],
    );
  });
});
