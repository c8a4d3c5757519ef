// Vite's `ssrLoadModule` and its module runner compile with `new AsyncFunction`, which no other hook sees.
import { runInThisContext } from 'node:vm';
import { findMap } from '../loader/source-map';
import type { Transformer } from '../loader/transform';
import type { StackTraces } from './stack-traces';

/** The lines that V8 puts before the body. Vite's source maps count them. */
const HEADER = '\n\n';

export function hookAsyncFunction(transformer: Transformer, traces: StackTraces): void {
  const prototype = Object.getPrototypeOf(runInThisContext('async () => {}'));
  const rewrite = (values: unknown[]): unknown[] => {
    const body = values.at(-1);
    if (typeof body !== 'string' || !values.includes('__vite_ssr_import__')) return values;
    const name = /^\/\/# sourceURL=(.*)$/m.exec(body)?.[1];
    const file = name && decodeURI(name).replace(/^file:\/\/(\/(?=[a-z]:))?|\?.*/gi, '');
    const transformed = file && transformer.transform(HEADER + body, file, findMap);
    if (!transformed) return values;
    traces.add({ name, shifts: transformed.shifts });
    return values.with(-1, transformed.code.slice(HEADER.length));
  };
  const value: unknown = new Proxy(prototype.constructor, {
    construct: (target, values, newTarget) =>
      Reflect.construct(target, rewrite(values), newTarget === value ? target : newTarget),
  });
  Reflect.defineProperty(prototype, 'constructor', { value });
}
