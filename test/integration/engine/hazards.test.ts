import fc from 'fast-check';
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { planApply } from '../../../src/apply';
import { readFromDisk } from '../../../src/apply/read-file';
import { writeChanges } from '../../../src/runs/write-changes';
import { reported } from '../../support/cli';
import { profile, target } from '../../support/engine';
import { hazard, programOf } from '../../support/generated-hazards';
import { useProjects } from '../../support/projects';

describe('generated programs, optimized on one input and run on another', () => {
  const project = useProjects();
  const shownIn = (root) => execFileSync(process.execPath, ['main.js', 'shown'], { cwd: root, encoding: 'utf8' });

  it('print the same with each cache that a run verified while its hazard lay hidden', async () => {
    const root = project(programOf(fc.sample(hazard, { seed: 22, numRuns: 40, unbiased: true })));
    const expected = shownIn(root);
    const targets = Array.from({ length: 40 }, (_, index) => target(root, `lib${index}.js#f`, { mode: 'observe' }));
    const { report } = await profile(root, { targets, verify: true, args: ['main.js', 'hidden'] });
    const verified = targets.filter((_, index) => report.functions[index].safety!.verified);
    assert.ok(verified.length >= 5, `only ${verified.length} were verified`);
    writeChanges(planApply(verified, { root, readFile: readFromDisk }));
    assert.equal(shownIn(root), expected);
  });

  it('print the same with what Optimize writes by default after a calm run', async () => {
    const hazards = fc.sample(hazard, { seed: 5, numRuns: 3, unbiased: true });
    const root = project(programOf(hazards, { steps: 2e5, calls: 30 }));
    const expected = shownIn(root);
    const { code, report } = await reported(root, 'optimize --write --json out.json -- node main.js calm');
    const { kept, refused } = report.optimization!;
    assert.equal(new Set([...kept, ...refused].map(({ file }) => file)).size, hazards.length);
    assert.deepEqual([code, kept.flatMap(({ safety }) => safety!.conditions ?? []), shownIn(root)], [0, [], expected]);
  });
});
