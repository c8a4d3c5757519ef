// Each match of a pattern sets `RegExp.$1` and its kin for the whole program, and a hit would leave them as they were.
import { basename } from 'node:path';
import type * as t from '@babel/types';
import {
  encloses,
  functionAround,
  isCall,
  isMemberAccess,
  methodName,
  ownNodes,
  pathTo,
  plainKey,
} from '../../source/nodes';
import type { Path } from '../../source/walk';
import type { Finding } from '../model/findings';
import { beyondLimit } from '../model/limits';
import type { Trace } from '../model/trace';
import type { Module } from '../modules/module';
import { runsOnlyIf } from '../syntax/branches';

const LAST_MATCH = /^(\$.|input|lastMatch|lastParen|leftContext|rightContext)$/;
const MAY_READ = /RegExp\s*(\[|\??\.\s*(\$|input|last|left|right))/;
const MATCHES = /^(test|exec|match)$/;
const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;

const readersByModule = new WeakMap<Module, Path | undefined>();

function readsLastMatch({ parent, field }: Path): boolean {
  return field === 'object' && isMemberAccess(parent!.node) && LAST_MATCH.test(plainKey(parent!.node) ?? '$&');
}

/** Whether the node may run code that makes a match. */
function mayMatch(node: t.Node): boolean {
  return isCall(node) || /^(New|Await|Yield|TaggedTemplate)Expression$/.test(node.type);
}

/** A match that fails leaves the groups of an earlier one. */
function dependsOnSuccess(reader: t.Node, match: Path): boolean {
  const test = match.parent!.node.type === 'AssignmentExpression' ? match.parent! : match;
  const { node } = test.parent!;
  // `test` never gives null.
  if (node.type !== 'BinaryExpression' || methodName(match.node) === 'test') return runsOnlyIf(reader, match);
  const isNullCheck = node.right.type === 'NullLiteral' && /^[!=]==?$/.test(node.operator);
  return isNullCheck && runsOnlyIf(reader, test.parent!, node.operator.startsWith('!'));
}

/** The usual reader has just matched by itself, with success, and has run no other code since. */
function followsOwnMatch(reader: Path, { ast }: Module): boolean {
  const scope = functionAround(reader)?.node ?? ast.program;
  const calls = ownNodes(scope).filter(mayMatch);
  const [match] = calls.filter(({ end }) => end! <= reader.node.start!).sort((a, b) => b.end! - a.end!);
  if (!MATCHES.test(methodName(match) ?? '')) return false;
  for (let around = reader; !encloses(around.node, match); around = around.parent!) {
    // In a loop's second round, the calls that stand after the reader have run too.
    if (LOOP.test(around.node.type) && calls.some((call) => encloses(around.node, call))) return false;
  }
  return dependsOnSuccess(reader.node, pathTo(scope, match)!);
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
  const { workspace } = module;
  const { modules, isComplete } = workspace.open(workspace.withoutTests(workspace.matching(MAY_READ)));
  for (const each of [module, ...modules]) {
    const reader = MAY_READ.test(each.text) ? readerIn(each) : undefined;
    if (!reader) continue;
    const detail = `at line ${reader.node.loc!.start.line} of ${basename(each.file)}`;
    return [{ kind: 'last-match', certain: false, site, detail, condition: 'none' }];
  }
  return isComplete ? [] : [beyondLimit(site, 'replacements')];
}
