// Which export of which package an expression stands for.
import type { Node } from '@babel/types';
import { LIBRARIES } from '../../libraries';
import type { Library } from '../../libraries/library';
import { isMemberAccess, unwrap } from '../nodes';
import { bindingOf, type Binding } from '../scopes';
import { staticName } from '../top-level';
import { walk, type Path } from '../walk';
import { below, memberName } from './syntax';

export interface Export {
  package: string;
  /** As `Library.exports` describes it. */
  way: string[];
}

const MAX_ALIASES = 12;
const PACKAGES = new Set(LIBRARIES.flatMap((library) => Object.keys(library.exports)));

/** Vite serves a file with its imports rewritten: `lodash/memoize` has become `/.vite/deps/lodash_memoize.js?v=1f`. */
function asWritten(specifier: string): string {
  const bundled = /\/deps\/([^/]+)\.js\?v=\w+$/.exec(specifier)?.[1];
  return bundled?.replaceAll('__', '.').replaceAll('_', '/') ?? specifier.replace(/\?v=\w+$/, '');
}

/** Of Vite's `m.__esModule ? m.default : m`, written in place or as a function that it calls at once: the `m`. */
export function interopSubject(node: Node): Node | undefined {
  if (node.type === 'CallExpression') {
    const callee = unwrap(node.callee);
    return callee.type === 'ArrowFunctionExpression' && interopSubject(callee.body) ? node.arguments[0] : undefined;
  }
  let subject: Node | undefined;
  if (node.type !== 'ConditionalExpression') return undefined;
  walk({ node: node.test }, ({ node: inner }) => {
    if (isMemberAccess(inner) && memberName(inner) === '__esModule') subject = inner.object;
  });
  return subject;
}

/** `undefined` unless it is the package of a known library, under its own name or with a version after it. */
export function exportIn(specifier: string): Export | undefined {
  const parts = asWritten(specifier)
    .replace(/^npm:|^.*node_modules\//, '')
    .split('/');
  const installed = parts.splice(0, parts[0].startsWith('@') ? 2 : 1).join('/');
  const name = [installed, installed.replace(/[-_@]?[v^~]?\d[\d.]*$/, '')].find((each) => PACKAGES.has(each));
  const way = parts.map((part) => part.replace(/\.[cm]?js$/, '')).filter((part) => part !== 'index');
  return name === undefined ? undefined : { package: name, way };
}

/** The specifier that an `import`, a `require` or an `export from` loads. */
export function specifierOf(node: Node): string | undefined {
  if (node.type === 'TSExternalModuleReference') return node.expression.value;
  const loads =
    node.type === 'CallExpression' &&
    (node.callee.type === 'Import' || (node.callee.type === 'Identifier' && node.callee.name === 'require'));
  const source = loads ? node.arguments[0] : 'source' in node ? node.source : undefined;
  return source?.type === 'StringLiteral' ? source.value : undefined;
}

export function extend(parent: Export | undefined, step: string | undefined): Export | undefined {
  if (!parent || step === undefined) return undefined;
  return step === 'default' ? parent : { ...parent, way: [...parent.way, step] };
}

function destructured(pattern: Node, id: Node, whole: Export | undefined): Export | undefined {
  if (pattern === id) return whole;
  if (pattern.type !== 'ObjectPattern') return undefined;
  for (const part of pattern.properties) {
    const found =
      part.type === 'ObjectProperty' &&
      destructured(part.value, id, extend(whole, staticName(part.key, part.computed)));
    if (found) return found;
  }
  return undefined;
}

function bound({ declaration, id, scope }: Binding, depth: number): Export | undefined {
  if (declaration.type === 'TSImportEqualsDeclaration')
    return exportAt(below(scope, declaration.moduleReference), depth);
  if (declaration.type === 'ImportDeclaration') {
    const specifier = declaration.specifiers.find(({ local }) => local === id)!;
    const name = specifier.type === 'ImportSpecifier' ? staticName(specifier.imported) : 'default';
    return extend(exportIn(declaration.source.value), name);
  }
  if (declaration.type !== 'VariableDeclaration') return undefined;
  const declarator = declaration.declarations.findLast((one) => one.start! <= id.start!)!;
  return declarator.init ? destructured(declarator.id, id, exportAt(below(scope, declarator.init), depth)) : undefined;
}

export function exportAt(path: Path, depth = 0): Export | undefined {
  if (depth > MAX_ALIASES) return undefined;
  const node = unwrap(path.node);
  const of = (inner: Node): Export | undefined => exportAt(below(path, inner), depth + 1);
  const specifier = specifierOf(node);
  if (specifier !== undefined) return exportIn(specifier);
  if (isMemberAccess(node)) return extend(of(node.object), memberName(node));
  const subject = interopSubject(node);
  if (subject) return of(subject);
  switch (node.type) {
    case 'Identifier': {
      const binding = bindingOf(node.name, path);
      return binding && bound(binding, depth + 1);
    }
    case 'AwaitExpression':
      return of(node.argument);
    case 'SequenceExpression':
      return of(node.expressions.at(-1)!);
    case 'LogicalExpression':
      return of(node.left) ?? of(node.right);
    case 'CallExpression': {
      // Compilers pass each `require` through a helper that adds `default`.
      const isInterop = node.arguments.length > 0 && specifierOf(node.arguments[0]) !== undefined;
      const callee = of(node.callee);
      // It gives a memoized function, where `moize(options)` gives another `moize`.
      if (libraryOf(callee)?.takes === 'function' && node.arguments[0]?.type !== 'ObjectExpression') return undefined;
      return extend(callee, '()') ?? (isInterop ? of(node.arguments[0]) : undefined);
    }
    default:
      return undefined;
  }
}

export function libraryOf(exported: Export | undefined): Library | undefined {
  return exported && LIBRARIES.find(({ exports }) => exports[exported.package]?.test(exported.way.join('.')));
}
