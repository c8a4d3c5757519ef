// Code with holes such as `$key`. One template both writes a line and recognises it, whatever a formatter has done.
import type { FunctionDeclaration, Node } from '@babel/types';
import { unwrap } from '../nodes';
import { parseSource } from '../parse';

export type Holes = Record<string, Node>;

/** Where a node stands and how it is spelled or typed, none of which changes what it does here. */
const IGNORED = /^(type|start|end|loc|range|extra|kind|optional|shorthand|expression|returnType|type[A-Z]\w+)$/;

const parsed = new Map<string, Node>();

export function fill(template: string, values: Record<string, string | number | undefined>): string {
  return template.replace(/\$(\w+)/g, (_, hole: string) => String(values[hole]));
}

/** Without casts, and without the braces around a single statement. */
function plain(node: Node): Node {
  return node.type === 'BlockStatement' && node.body.length === 1 ? plain(node.body[0]) : unwrap(node);
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && 'type' in value;
}

/** Without `holes`, a name that begins with `$` is just a name. */
function isAlike(pattern: unknown, value: unknown, holes?: Holes): boolean {
  if (Array.isArray(pattern)) {
    const isAsLong = Array.isArray(value) && value.length === pattern.length;
    return isAsLong && pattern.every((item, index) => isAlike(item, value[index], holes));
  }
  if (!isNode(pattern) || !isNode(value)) return (pattern ?? null) === (value ?? null) || isSameText(pattern, value);
  const [wanted, found] = [plain(pattern), plain(value)];
  if (holes && wanted.type === 'Identifier' && wanted.name.startsWith('$')) {
    return isAlike((holes[wanted.name.slice(1)] ??= found), found);
  }
  if (wanted.type.replace('Optional', '') !== found.type.replace('Optional', '')) return false;
  return Object.entries(wanted).every(([field, part]) => {
    return (
      (IGNORED.test(field) && !(field === 'expression' && isNode(part))) ||
      isAlike(part, found[field as keyof Node], holes)
    );
  });
}

/** The text of a template literal is an object that is no node. */
function isSameText(a: unknown, b: unknown): boolean {
  return typeof a === 'object' && JSON.stringify(a) === JSON.stringify(b);
}

function statementOf(template: string): Node {
  if (!parsed.has(template)) {
    // Outside an async function, `await` would be a name.
    const [holder] = parseSource(`async function holder() { ${template} }`, 'template.js').program.body;
    parsed.set(template, (holder as FunctionDeclaration).body.body[0]);
  }
  return parsed.get(template)!;
}

/** Whether the node is that statement or expression. If so, `holes` gains what stands in the holes that it lacked. */
export function matches(template: string, node: Node | null | undefined, holes: Holes = {}): boolean {
  if (!node) return false;
  const statement = statementOf(template);
  const isStatement = /(Statement|Declaration)$/.test(node.type);
  const pattern = statement.type === 'ExpressionStatement' && !isStatement ? statement.expression : statement;
  const found = { ...holes };
  if (!isAlike(pattern, node, found)) return false;
  Object.assign(holes, found);
  return true;
}
