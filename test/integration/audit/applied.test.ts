import assert from 'node:assert/strict';
import { audited, useCacheProjects } from '../../support/audit';
import { memoscope } from '../../support/cli';

const PROGRAM = `let runs = 0;
function square(n) { runs++; return n * n; }
const area = (shape, scale) => { runs++; return shape.side * scale; };
class Disc {
  radius = 2;
  times(n) { runs++; return this.radius * n; }
}
const disc = new Disc();
const counts = {};
const callers = { square, area: (n) => area({ side: n }, 2), times: (n) => disc.times(n) };
for (const [name, call] of Object.entries(callers)) {
  runs = 0;
  for (let seed = 1, index = 0; index < 300; index++) call((seed = (seed * 48271) % 2147483647) % 12);
  counts[name] = runs;
}
console.log(JSON.stringify(counts));
`;

describe('an audit of the caches that Apply writes', () => {
  const project = useCacheProjects();

  for (const kind of ['inline', 'small', 'fast', 'lru-cache']) {
    it(`counts their misses and gives their curve, with --cache ${kind}`, async () => {
      const root = project({ 'main.mjs': PROGRAM, 'package.json': '{ "dependencies": { "lru-cache": "11" } }' });
      for (const functions of ['main.mjs#square main.mjs#Disc.times', 'main.mjs#area --key-by shape.side,scale']) {
        const applied = await memoscope(root, `apply ${functions} --maxsize 5 --cache ${kind} --force --write`);
        assert.equal(applied.code, 0, applied.stderr);
      }
      const { stdout, stderr, report } = await audited(root, ['main.mjs']);
      const own: number[] = Object.values(JSON.parse(stdout));
      const caches = report.functions.toSorted((a, b) => a.line - b.line);
      assert.deepEqual(
        caches.map(({ calls, misses, maxsize, recommendation }) => [calls, misses, maxsize, recommendation?.lossless]),
        own.map((misses) => [300, misses, 5, 12]),
        stderr,
      );
    });
  }
});
