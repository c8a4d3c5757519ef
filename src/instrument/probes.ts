import type { FunctionInfo } from '../protocol/events';
import { linkAppliedCache } from './applied';
import { guardBody, wrapBody } from './body';
import { Closures } from './closures';
import type { Edits } from './edits';
import { probeExpressions } from './expressions';
import { keyValues } from './key-values';
import type { ModuleScope } from './module-scope';
import type { ExpressionSite, FunctionSite } from './sites';

/** Adds a probe to each function and each expression. */
export function insertProbes(
  functions: FunctionSite[],
  expressions: ExpressionSite[],
  scope: ModuleScope,
  edits: Edits,
): void {
  const owners = probeExpressions(expressions, scope, edits);
  const probed = new Set(functions.map(({ compiled }) => compiled.node));
  const closures = new Closures(edits, new Set([...probed, ...owners.keys()]), scope.closureVariable);
  const infos: FunctionInfo[] = [];
  const probes = functions.map((_, index) => scope.addProbe(() => infos[index]));
  const identities = functions.map(({ compiled }, index) => closures.identify(compiled, probes[index].variable));

  for (const [index, { file, source, compiled, gainless }] of functions.entries()) {
    const { node } = compiled;
    const { variable: probe, started } = probes[index];
    const { setup, values, spread, bound, labels, bindings } = keyValues(node, source.path.node, scope, edits);
    const lists = [`[${[identities[index], ...values].join(',')}]`];
    if (spread || bound) lists.push(spread ?? 'void 0');
    if (bound) lists.push(`[${bound.join(',')}]`);
    const { declarations = '', abandon = '' } = owners.get(node) ?? {};
    const enter = `--${probe}.skip<0&&${probe}.enter(${lists.join(',')})`;
    const statements = closures.declarationsIn(node) + declarations + setup;
    wrapBody(node, { probe, start: started, enter, setup: statements, abandon }, edits);
    linkAppliedCache(source.path, node, started, edits);
    const isVariadic = spread === undefined ? undefined : true;
    const isAsync = Boolean(node.async);
    const asyncInSource = isAsync || Boolean(source.path.node.async);
    infos.push({
      file,
      name: source.name,
      line: source.line,
      labels,
      bindings,
      isVariadic,
      isAsync,
      asyncInSource,
      ...gainless,
    });
  }
  for (const [node, { declarations, abandon }] of owners) {
    if (!probed.has(node)) guardBody(node, closures.declarationsIn(node) + declarations, abandon, edits);
  }
}
