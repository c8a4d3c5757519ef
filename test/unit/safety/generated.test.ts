import fc from 'fast-check';
import assert from 'node:assert/strict';
import { generatedProgram, tryProgram } from '../../support/generated-programs';
import { useProjects } from '../../support/projects';

describe('safety of generated programs', () => {
  const project = useProjects();

  it('calls none safe that prints something else once the cache is applied', () => {
    const root = project({ 'package.json': '{}' });
    let unconditional = 0;
    for (const program of fc.sample(generatedProgram, { seed: 3, numRuns: 400, unbiased: true })) {
      const { isCalledSafe, hasNoConditions, isChanged } = tryProgram(program, root);
      unconditional += Number(hasNoConditions);
      assert.ok(
        !isCalledSafe || !isChanged(),
        [JSON.stringify(program.settings), ...Object.values(program.files)].join('\n'),
      );
    }
    assert.ok(unconditional >= 20, `only ${unconditional} were called safe on no condition`);
  });
});
