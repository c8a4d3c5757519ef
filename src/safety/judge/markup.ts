// The markup of a Vue or Svelte component is not evaluated, and can change whatever it names.
import { reachable, type Atom, type Holder } from '../model/values';

export function changeByMarkup(holder: Holder): string | undefined {
  if (holder.kind === 'builtin') return undefined;
  const { markup, scope, exports } = holder.trace.module;
  if (markup === undefined) return undefined;
  const words = new Set(markup.match(/[\p{ID_Continue}$]+/gu));
  if (holder.kind === 'variable') {
    const isState = holder.scope === scope && !/^(Function|Class)Declaration$/.test(holder.node.type);
    if (isState && exports.named.has(holder.name)) return "by the component's parent";
    return isState && words.has(holder.name) ? "by the component's markup" : undefined;
  }
  const named = [...scope.variables.values()].filter(({ name }) => words.has(name)).flatMap(({ ever }) => ever);
  return reachable(named).has(holder as Atom) ? "by the component's markup" : undefined;
}
