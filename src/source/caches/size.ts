// Where a cache's size is written, and the edit that changes it.
import type { Node, NumericLiteral, ObjectExpression } from '@babel/types';
import type { Library } from '../../libraries/library';
import { unwrap } from '../nodes';
import { bindingOf, namesVariable } from '../scopes';
import { walk, type Path } from '../walk';
import { optionNamed } from './applied';
import { below, declaredValue, memberName, type Invocation } from './syntax';

export interface TextEdit {
  start: number;
  end: number;
  text: string;
}

/** What `sizeEdit` needs to know of a cache. */
export interface Sized {
  library?: Library;
  call?: Path<Invocation>;
  bound?: Path;
}

export function literalAt(path: Path): NumericLiteral | undefined {
  const node = declaredValue(path)?.node ?? unwrap(path.node);
  return node.type === 'NumericLiteral' ? node : undefined;
}

/** Whether nothing else reads a constant, in this file or through an export. */
function isUsedOnce(path: Path): boolean {
  const node = unwrap(path.node);
  const binding = node.type === 'Identifier' ? bindingOf(node.name, path) : undefined;
  if (!binding) return false;
  let mentions = 0;
  walk(binding.scope, (inner) => {
    if (inner.node === binding.declaration && inner.parent!.node.type === 'ExportNamedDeclaration') mentions++;
    if (namesVariable(inner) && inner.node.name === binding.id.name && inner.node !== binding.id) mentions++;
  });
  return mentions === 1;
}

export function replaced({ start, end }: Node, text: string): TextEdit {
  return { start: start!, end: end!, text };
}

/** A size that is computed, or read from the environment, is left to the user. */
function numberEdit(path: Path, size: number, name?: string): TextEdit | undefined {
  const literal = literalAt(path);
  if (literal && (literal === unwrap(path.node) || isUsedOnce(path))) return replaced(literal, `${size}`);
  const isNone = path.node.type === 'NullLiteral' || (path.node.type === 'Identifier' && path.node.name === 'Infinity');
  return literal || isNone ? replaced(path.node, name ? `${name}: ${size}` : `${size}`) : undefined;
}

function addedOption(options: ObjectExpression, option: string): TextEdit {
  const last = options.properties.at(-1);
  return last ? { start: last.end!, end: last.end!, text: `, ${option}` } : replaced(options, `{ ${option} }`);
}

/** `undefined` if the source has no number that sets the size, and none can be added. */
export function sizeEdit({ library, call, bound }: Sized, size: number): TextEdit | undefined {
  if (bound) return numberEdit(bound, size);
  if (!library?.size || !call) return undefined;
  const { argument, names, isOptional, isNeverAdded } = library.size;
  const { callee, arguments: args } = call.node;
  // `moize.maxSize(5)(fn)`
  if (
    callee.type === 'CallExpression' &&
    names.includes(memberName(callee.callee) ?? '') &&
    callee.arguments.length === 1
  ) {
    return numberEdit(below(call, callee.arguments[0]), size);
  }
  const option = `${names[0]}: ${size}`;
  if (args.length === argument && argument > 0 && isOptional) {
    const end = args[argument - 1].extra?.parenthesized ? undefined : args[argument - 1].end!;
    return end === undefined ? undefined : { start: end, end, text: `, { ${option} }` };
  }
  if (args.length <= argument) return undefined;
  const given = below(call, unwrap(args[argument]));
  const options = isUsedOnce(given) ? (declaredValue(given) ?? given) : given;
  if (options.node.type !== 'ObjectExpression') return numberEdit(given, size);
  const { node } = options;
  const property = names.map((name) => optionNamed(node, name)).find(Boolean);
  if (!property) return isNeverAdded ? undefined : addedOption(node, option);
  const isOverridden = node.properties.some(({ type, start }) => type === 'SpreadElement' && start! > property.start!);
  return isOverridden
    ? undefined
    : numberEdit(below(options, property.value), size, property.shorthand ? names[0] : undefined);
}
