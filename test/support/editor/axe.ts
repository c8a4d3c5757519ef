import assert from 'node:assert/strict';
import axe from 'axe-core';
import type { Workbench } from './workbench';

/** Runs axe in the panel's own frame. It is evaluated, since the panel's policy allows no other script. */
export async function expectAccessible({ panel }: Workbench): Promise<void> {
  const frame = (await (await panel.locator('body').elementHandle())!.ownerFrame())!;
  await frame.evaluate(axe.source);
  const { violations, passes } = await frame.evaluate<axe.AxeResults>('axe.run(document)');
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
  );
  assert.deepEqual(found, []);
  assert.ok(passes.length > 0);
}
