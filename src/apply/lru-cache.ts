// `--cache lru-cache`: the package holds the entries, and a function at the end of the file gives it a `lookup`.
import type { FunctionDeclaration, Node, ObjectExpression } from '@babel/types';
import { join } from 'node:path';
import { WHILE_PENDING, type CacheSettings } from '../protocol/settings';
import { optionNamed } from '../source/caches';
import { scopeOf } from '../source/top-level';
import { ADAPTER, adapterText } from './adapter-text';
import { countNames, unusedName, type Document } from './document';
import { partsOf, type Part } from './helper-text';
import { endOfLine, skipSpaceBack, startWithComments } from './layout';
import { ancestors, type Project } from './project';
import { readNumber } from './settings';

const FIRST_NAMED_EXPORT = 9;
/** With `max`, the package allocates every slot at once. */
const MAX_PREALLOCATED = 10_000;
const GLOBALS = ['Object', 'String', 'Symbol', 'WeakMap', 'Map', 'Set', 'Promise'];

/** Why the file cannot use the package, if it cannot. */
export function lruCacheObstacle(project: Project): string | undefined {
  const installed = ancestors(project.file)
    .map((folder) => project.readFile(join(folder, 'node_modules/lru-cache/package.json')))
    .find((manifest) => manifest !== undefined);
  const { dependencies, peerDependencies, devDependencies } = project.manifest;
  const declared = { ...devDependencies, ...peerDependencies, ...dependencies }['lru-cache'];
  // A copy that another package has brought may go with the next install.
  if (declared === undefined)
    return 'package.json does not name lru-cache. Install it, or choose another kind of cache.';
  const version = (installed && /"version"\s*:\s*"([^"]*)"/.exec(installed)?.[1]) || declared;
  const major = Number(/^[~^]?(\d+)/.exec(version)?.[1] ?? Infinity);
  if (major >= FIRST_NAMED_EXPORT) return undefined;
  return `The project has lru-cache ${version}, and the edit needs ${FIRST_NAMED_EXPORT} or later.`;
}

export function spellLruOptions({ maxsize, policy, ttlMs, per }: CacheSettings): string {
  if (per) throw new Error('lru-cache cannot tie entries to an owner. Choose the inline cache.');
  if (policy !== 'lru') throw new Error(`lru-cache has no ${policy} policy. Choose the small cache.`);
  if (ttlMs === WHILE_PENDING) throw new Error('lru-cache cannot keep just pending promises. Choose the inline cache.');
  if (maxsize === 0) throw new Error('lru-cache has no size 0. Choose the small cache.');
  const size =
    maxsize !== null && maxsize <= MAX_PREALLOCATED
      ? `max: ${maxsize}`
      : `maxSize: ${maxsize ?? 'Number.MAX_SAFE_INTEGER'}, sizeCalculation: () => 1`;
  // By default the package reads the clock once and lets a timer forget it, which a busy loop never runs.
  return `{ ${size}${ttlMs === undefined ? '' : `, ttl: ${Math.ceil(ttlMs)}, ttlResolution: 0`} }`;
}

function adapters({ ast }: Document): FunctionDeclaration[] {
  return ast.program.body.filter(
    (node): node is FunctionDeclaration =>
      node.type === 'FunctionDeclaration' && node.id!.name.replace(/\d+$/, '') === ADAPTER,
  );
}

export function readLruSettings(doc: Document, options: ObjectExpression, adapter: string): CacheSettings {
  const number = (name: string): number | undefined => readNumber(doc, optionNamed(options, name)?.value);
  const declaration = adapters(doc).find(({ id }) => id!.name === adapter);
  const parts = declaration ? partsOf(doc.source(declaration)) : [];
  return {
    maxsize: number('max') ?? number('maxSize') ?? null,
    key: parts.includes('structuralKey') ? 'structural' : 'identity',
    policy: 'lru',
    result: parts.includes('copyResult') ? 'copy' : parts.includes('freezeResult') ? 'freeze' : undefined,
    ttlMs: number('ttl'),
  };
}

function inStyleOf(doc: Document, code: string): string {
  const styled = code
    .replace(/^( {2})+/gm, (spaces) => doc.indentUnit.repeat(spaces.length / 2))
    .replace(/(?<![\w`])'([^'"\n]*)'/g, (_, value: string) => doc.quote(value));
  return (doc.semicolon ? styled : styled.replace(/;$(?!\s*[([`])/gm, '')).replace(/\n/g, doc.eol);
}

/** Gives the name of an adapter with just these parts, and the file with that adapter in it. */
export function ensureAdapter(doc: Document, parts: Part[]): { doc: Document; name: string } {
  const wanted = parts.filter((part) => part !== 'ttl');
  const fits = (node: Node): boolean => partsOf(doc.source(node)).sort().join() === wanted.toSorted().join();
  const existing = adapters(doc).find(fits);
  if (existing) return { doc, name: existing.id!.name };
  const hidden = GLOBALS.find((name) => scopeOf({ node: doc.ast.program }, name));
  if (hidden) throw new Error(`This file has a ${hidden} of its own, and the edit needs JavaScript's.`);
  const name = unusedName(ADAPTER, doc.names);
  const code = inStyleOf(doc, adapterText(doc.isTypeScript, wanted).replace(ADAPTER, name).trim());
  const { end } = doc.ast.program.body.at(-1)!;
  return { name, doc: doc.edit((text) => text.appendLeft(endOfLine(doc, end!) ?? end!, doc.eol + doc.eol + code)) };
}

export function removeUnusedAdapter(doc: Document, name: string): Document {
  const adapter = adapters(doc).find(({ id }) => id!.name === name);
  if (!adapter || doc.names.get(name)! > countNames(adapter).get(name)!) return doc;
  return doc.edit((text) => text.remove(skipSpaceBack(doc, startWithComments(doc, adapter)), adapter.end!));
}
