// React's components and hooks, and the options of a Vue component. Their frameworks know them by these conventions.
import type * as t from '@babel/types';
import type { SourceFunction } from '../../source/functions';
import { lastName, spellKey } from '../../source/names';
import { isCall, ownNodes, unwrap } from '../../source/nodes';
import type { Path } from '../../source/walk';
import type { Facts } from './facts';

const HOOK_NAME = /^use[A-Z\d]/;
const COMPONENT_NAME = /^([A-Z]|default$|<)/;
const MAKES_ELEMENT = /^_?(jsxs?|jsxDEV)$/;

function givesElement(wrapped: t.Node | null | undefined): boolean {
  const node = wrapped && unwrap(wrapped);
  if (node?.type === 'ConditionalExpression') return givesElement(node.consequent) || givesElement(node.alternate);
  if (node?.type === 'LogicalExpression') return givesElement(node.right);
  return isCall(node) ? MAKES_ELEMENT.test(lastName(node.callee)) : /^JSX(Element|Fragment)$/.test(node?.type ?? '');
}

/** Why React's own tools are the ones for this function, if they are. */
export function reactAdvice({ name, path: { node } }: SourceFunction, { mentions }: Facts): string | undefined {
  const own = name.split('.').at(-1)!;
  if (!HOOK_NAME.test(own) && !COMPONENT_NAME.test(own)) return undefined;
  const nodes = ownNodes(node);
  const callsHook = nodes.some((each) => isCall(each) && HOOK_NAME.test(lastName(each.callee)));
  if (HOOK_NAME.test(own)) {
    return callsHook ? `\`${own}\` is a hook, which must run on every render. Use \`useMemo\` inside it.` : undefined;
  }
  const results = [node.body, ...nodes.map((each) => (each.type === 'ReturnStatement' ? each.argument : undefined))];
  const isRendered = mentions.get(own)?.some(({ parent }) => parent!.node.type === 'JSXOpeningElement');
  if (!isRendered && !results.some(givesElement) && !(callsHook && /^[A-Z]/.test(own))) return undefined;
  return 'This is a component, which React itself decides when to run. Wrap it in `React.memo`, or use `useMemo` inside it.';
}

/** Whether the function is one of the `computed` or `methods` of a Vue component, whose `this` is reactive. */
export function isVueOption(fn: Path): boolean {
  const holder = (fn.node.type === 'ObjectMethod' ? fn : fn.parent)?.parent;
  const option = holder?.node.type === 'ObjectExpression' ? holder.parent : undefined;
  if (option?.node.type !== 'ObjectProperty' || !/^(computed|methods)$/.test(spellKey(option.node.key, false)))
    return false;
  const component = option.parent!.parent!.node;
  return component.type === 'ExportDefaultDeclaration' || isCall(component);
}
