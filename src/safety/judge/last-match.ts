// Each match of a pattern sets `RegExp.$1` and its kin for the whole program, and a hit would leave them as they were.
import { basename } from 'node:path';
import type { Path } from '../../source/walk';
import type { Finding } from '../model/findings';
import type { Trace } from '../model/trace';
import type { Module } from '../modules/module';
import { functionAround, isCall, isMemberAccess, methodName, ownNodes, plainKey } from '../syntax/nodes';

const LAST_MATCH = /^(\$.|input|lastMatch|lastParen|leftContext|rightContext)$/;
const MAY_READ = /RegExp\s*(\[|\??\.\s*(\$|input|last|left|right))/;
const MATCHES = /^(test|exec|match|search|replace)$/;

const readersByModule = new WeakMap<Module, Path | undefined>();

function readsLastMatch({ parent, field }: Path): boolean {
  return field === 'object' && isMemberAccess(parent!.node) && LAST_MATCH.test(plainKey(parent!.node) ?? '$&');
}

/** The usual reader has just matched by itself, and called nothing since. */
function followsOwnMatch(reader: Path, { ast }: Module): boolean {
  const earlier = ownNodes(functionAround(reader)?.node ?? ast.program)
    .filter((node) => isCall(node) && node.end! <= reader.node.start!)
    .sort((a, b) => b.end! - a.end!);
  return MATCHES.test(methodName(earlier[0]) ?? '');
}

function readerIn(module: Module): Path | undefined {
  if (!readersByModule.has(module)) {
    const readers = (module.facts.mentions.get('RegExp') ?? []).filter(readsLastMatch);
    readersByModule.set(
      module,
      readers.find((reader) => !followsOwnMatch(reader, module)),
    );
  }
  return readersByModule.get(module);
}

export function lastMatchFindings({ notes: { match: site }, module }: Trace): Finding[] {
  if (!site) return [];
  for (const each of [module, ...module.project.importers.matching(module, MAY_READ)]) {
    const reader = MAY_READ.test(each.text) ? readerIn(each) : undefined;
    if (!reader) continue;
    const detail = `at line ${reader.node.loc!.start.line} of ${basename(each.file)}`;
    return [{ kind: 'last-match', certain: false, site, detail, condition: null }];
  }
  return [];
}
