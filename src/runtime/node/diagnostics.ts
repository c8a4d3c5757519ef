// Two things that Node's own tools get wrong under our hooks.
import { types } from 'node:util';
import { attempt } from '../loader/log';
import type { PlanFile } from '../loader/plan';
import { programGlobal } from './realm';
import { wrapMethod } from './wrap';

type Inspector = typeof import('node:inspector');

/** Not every build of Node has it. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
const loadInspector = (): Inspector | undefined => attempt('the inspector', () => require('node:inspector'));

/** V8's coverage counts offsets in the rewritten text, so the report must say that it is wrong. */
export function noteCoverage(planFile: PlanFile): void {
  const note = (): void => planFile.note({ kind: 'circumstance', circumstance: 'coverage' });
  if (process.env.NODE_V8_COVERAGE || process.execArgv.includes('--experimental-test-coverage')) return note();
  const inspector = loadInspector();
  if (!inspector) return;
  wrapMethod(
    inspector.Session.prototype,
    'post',
    (post) =>
      function (...values) {
        if (values[0] === 'Profiler.startPreciseCoverage') note();
        return post.apply(this, values);
      },
  );
}

/** An error from Node's loader thread arrives as a plain object, of which a debugger shows only the word "Error". */
export function showLoaderErrors(): void {
  wrapMethod(
    Object.getPrototypeOf(process),
    'emit',
    (emit) =>
      function (...values) {
        const [event, error] = values;
        const isFatal = event === 'uncaughtExceptionMonitor' && process.listenerCount('uncaughtException') === 0;
        if (isFatal && error instanceof programGlobal.Error && !types.isNativeError(error)) {
          loadInspector()?.console.error((error as Error).stack);
        }
        return emit.apply(this, values);
      },
  );
}
