import assert from 'node:assert/strict';
import { join } from 'node:path';
import { CallTree } from '../../../src/runs/profile/call-tree';
import { findingOf, framesOf, splitOf } from '../../../src/runs/timing/control';
import { useProjects } from '../../support/projects';

describe('the rest of the program as the control', () => {
  const project = useProjects();

  it('counts a function, what it calls, what the edit adds and the garbage collector as touched', () => {
    const before = 'function f() {\n  return g();\n}\nfunction g() {}\n';
    const file = join(project({ 'a.js': before }), 'a.js');
    const after = `function f() {\n  return computeF();\n}\n${before.replace('f()', 'computeF()')}`;
    const tree = new CallTree();
    const sample = (...stack) =>
      tree.addSample(
        stack.reduce(
          (node, [name, line]) => tree.childOf(node, tree.frame({ name, file, line, column: name ? 9 : 0 })),
          tree.root,
        ),
        1,
      );
    sample(['', 0]);
    sample(['', 0], ['g', 6]);
    sample(['', 0], ['f', 0], ['computeF', 3], ['g', 6]);
    sample(['computeF', 3]);
    tree.addSample(tree.childOf(tree.root, tree.state('(garbage collector)')), 1);
    const isTouched = framesOf([{ file, name: 'f' }], [{ file, before, after, edits: [] }])!;
    assert.deepEqual(splitOf(tree, isTouched), { all: 5, control: 2 });
  });

  it('finds a gain of 4% in 9 searches of 10 however the speed of the machine swings, and none that is not there', () => {
    let seed = 25;
    const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
    const run = (share) => {
      const all = Math.round(1000 * (1 + random()));
      return { all, control: Array.from({ length: all }).filter(() => random() >= share).length };
    };
    const isClear = (before, after) => {
      const rounds = { baseline: [run(before)], cached: [run(after)] };
      do {
        rounds.baseline.push(run(before));
        rounds.cached.push(run(after));
      } while (findingOf(rounds).is === 'open' && rounds.cached.length < 5);
      return findingOf(rounds).is === 'clear';
    };
    const count = (before, after) => Array.from({ length: 200 }).filter(() => isClear(before, after)).length;
    const [real, none] = [count(0.05, 0.012), count(0.3, 0.3)];
    assert.ok(real >= 180 && none <= 2, `${real} and ${none} of 200`);
  });
});
