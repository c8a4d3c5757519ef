import type { Function as FunctionNode, Node, TSTypeAliasDeclaration } from '@babel/types';
import { parseSource } from '../../source/parse';
import { isClass } from '../evaluate/classes';
import { patternNames } from '../evaluate/declarations';
import { isClosure, type Closure } from '../values';
import { exporterOf } from './exports';
import type { Module } from './module';

const MAX_REEXPORTS = 30;

/** Follows imports and re-exports to the module that declares a name, which may be `namespace.Name`. */
function declarationSite(start: Module, dotted: string): { module: Module; name: string } | undefined {
  let module = start;
  let [name, ...rest] = dotted.split('.');
  let link = module.load().scope.lookup(name)?.imported;
  for (let hops = 0; link && hops < MAX_REEXPORTS; hops++) {
    const imported = module.project.import(link.specifier, module);
    if (typeof imported === 'string') return undefined;
    const whole = link.name === undefined || link.name === '*';
    const wanted = whole ? (rest[0] ?? 'default') : link.name!;
    if (whole) rest = rest.slice(1);
    const exporter = exporterOf(imported, wanted);
    const entry = exporter?.exports.named.get(wanted);
    [module, name] = [exporter ?? imported, entry?.name ?? wanted];
    link = entry?.specifier ? { specifier: entry.specifier, name } : module.load().scope.lookup(name)?.imported;
  }
  return { module, name: rest.at(-1) ?? name };
}

export function findClass(from: Module, dotted: string): Closure | undefined {
  const { module, name } = declarationSite(from, dotted) ?? {};
  const declared = module?.scope.lookup(name!)?.ever.filter(isClosure) ?? [];
  return declared.find((closure) => isClass(closure.code.node));
}

export function findType(from: Module, dotted: string): { node: Node; module: Module }[] {
  const { module, name } = declarationSite(from, dotted) ?? {};
  const nodes = module?.facts.types.get(name!) ?? [];
  // Type parameters are found by name alone, so one without a constraint speaks for all of its name.
  const free = nodes.find((node) => node.type === 'TSTypeParameter' && !node.constraint);
  return (free ? [free] : nodes).map((node) => ({ node, module: module! }));
}

function parseType(text: string): Node | undefined {
  try {
    return (parseSource(`type T = ${text}`, 'type.ts').program.body[0] as TSTypeAliasDeclaration).typeAnnotation;
  } catch {
    return undefined;
  }
}

const LITERAL_TYPES: Record<string, Node | undefined> = {
  StringLiteral: { type: 'TSStringKeyword' },
  NumericLiteral: { type: 'TSNumberKeyword' },
  BooleanLiteral: { type: 'TSBooleanKeyword' },
};
const PLAIN_TYPE = /^(string|number|bigint|boolean|null|undefined|Array|Map|Set|Date|RegExp|Function|[\s|,<>[\]()])+$/;

/** The type of a parameter without an annotation: from its default, or from a JSDoc `@param` of built-in types. */
export function documentedType({ text }: Module, fn: FunctionNode, parameter: Node): Node | undefined {
  if (parameter.type === 'AssignmentPattern' && LITERAL_TYPES[parameter.right.type]) {
    return LITERAL_TYPES[parameter.right.type];
  }
  const before = text.slice(Math.max(0, fn.start! - 4000), fn.start!);
  const opening = before.lastIndexOf('/**');
  const [, comment] = (opening >= 0 && /^([^]*?)\*\/\s*[\w\s$.=:]*$/.exec(before.slice(opening))) || [];
  const [name] = parameter.type === 'ObjectPattern' || parameter.type === 'ArrayPattern' ? [] : patternNames(parameter);
  const tag = [...(comment ?? '').matchAll(/@param\s+\{([^{}]+)\}\s+\[?([\w$]+)/g)].find((match) => match[2] === name);
  return tag && PLAIN_TYPE.test(tag[1]) ? parseType(tag[1]) : undefined;
}
