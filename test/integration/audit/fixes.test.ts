import assert from 'node:assert/strict';
import { quickFixes } from '../../../src/extension/audit/outline';
import { audited, useCacheProjects } from '../../support/audit';

const PROGRAM = `const slowly = (value) => new Promise((done) => setImmediate(done, value));
const length = (key) => String(key).length - 1;
const nothing = (key) => void String(key);

const tested = new Map();
function a(key) { const hit = tested.get(key); if (hit) return hit; const value = length(key); tested.set(key, value); return value; }
const negated = new Map();
function b(key) { let value = negated.get(key); if (!value) negated.set(key, (value = length(key))); return value; }
const compared = new Map();
function c(key) { let value = compared.get(key); if (value === undefined) compared.set(key, (value = nothing(key))); return value; }
const assigned = {};
const d = (key) => (assigned[key] ||= length(key));
const either = {};
const e = (key) => either[key] || (either[key] = length(key));
const misplaced = new Map();
function f(key) { const hit = misplaced.get(key); if (hit) return hit; const row = { id: String(key) }; misplaced.set(row.id, row); return row; }
const together = new Map();
async function g(key) { if (together.has(key)) return together.get(key); const value = await slowly(key); together.set(key, value); return value; }
const unpacked = new Map();
async function h(key) { if (unpacked.has(key)) return unpacked.get(key).id; const value = await slowly({ id: key }); unpacked.set(key, value); return value.id; }

const keys = Array.from({ length: 100 }, (_, at) => at % 5);
for (const call of [a, b, c, d, e, f, g, h]) console.log(JSON.stringify(await Promise.all(keys.map((key) => call(key)))));
`;

describe("an audit's quick fixes", () => {
  const project = useCacheProjects();

  it('mend their warnings, and leave the results as they are', async () => {
    const before = await audited(project({ 'main.mjs': PROGRAM }), ['main.mjs']);
    const edits = before.report.functions.flatMap((cache) =>
      quickFixes('main.mjs', PROGRAM, cache).flatMap((fix) => fix.edits),
    );
    const mended = edits
      .sort((a, b) => b.start - a.start)
      .reduce((all, { start, end, text }) => all.slice(0, start) + text + all.slice(end), PROGRAM);
    const after = await audited(project({ 'main.mjs': mended }), ['main.mjs']);
    assert.equal(after.stdout, before.stdout, mended);
    assert.deepEqual(
      Object.fromEntries(after.report.functions.map(({ name, misses }) => [name, [before.cache(name).misses, misses]])),
      {
        ...{ tested: [100, 5], negated: [100, 5], compared: [100, 5], assigned: [100, 5], either: [100, 5] },
        ...{ misplaced: [100, 5], together: [100, 5], unpacked: [100, 100] },
      },
      mended,
    );
  });
});
