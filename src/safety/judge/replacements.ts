// Code that the check takes as fixed, and that the workspace replaces: a built-in, its settings, or a loaded module.
import { basename } from 'node:path';
import type * as t from '@babel/types';
import { isSameReference, isWritten, ownNodes } from '../../source/nodes';
import type { Path } from '../../source/walk';
import type { Finding } from '../model/findings';
import { beyondLimit } from '../model/limits';
import type { Site, Trace } from '../model/trace';
import type { Module } from '../modules/module';
import { builtinPathOf } from '../syntax/globals';

const GLOBAL_OBJECTS = ['globalThis', 'global', 'window', 'self'];
const DROPS_MODULES =
  /\brequire\.cache\b|\b[mM]odule(['"]\)|\.constructor)?\._cache\b|['"](decache|clear-module|import-fresh)['"]/;
/** The built-ins that read settings, and the text that gets hold of those. */
const SETTINGS: [users: RegExp, text: RegExp][] = [
  [/^util\.(inspect|format)/, /\binspect\s*\.\s*(defaultOptions|styles|colors)\b|\bINSPECT_MAX_BYTES\b/],
  [/^querystring\./, /\b(querystring|qs)\.(un)?escape\s*=(?![=>])/],
];

/** `if (!a.b) a.b = ...` and `a.b = a.b || ...` give a built-in only where it is missing. */
function isPolyfill(member: Path): boolean {
  const mentionsIt = (node: t.Node): boolean => ownNodes(node).some((each) => isSameReference(each, member.node));
  const store = member.parent!.node;
  if (store.type !== 'AssignmentExpression') return false;
  if (store.operator !== '=' || (store.right.type === 'LogicalExpression' && mentionsIt(store.right.left))) return true;
  for (let path = member.parent; path; path = path.parent) {
    const test = 'test' in path.node ? path.node.test : path.node.type === 'LogicalExpression' && path.node.left;
    if (test && mentionsIt(test)) return true;
  }
  return false;
}

function assignmentTo(name: string, { facts }: Module): Path | undefined {
  const members = (facts.mentions.get(name.split('.').at(-1)!) ?? []).flatMap(({ field, parent }) =>
    field === 'property' ? parent! : [],
  );
  return members.find((member) => isWritten(member) && builtinPathOf(member) === name && !isPolyfill(member));
}

function replaced(site: Site, file: string, assumption: Finding['assumption']): Finding {
  return { kind: 'replaced', certain: false, site, detail: `in ${basename(file)}`, assumption };
}

function builtinFindings(name: string, site: Site, { workspace }: Module): Finding[] {
  const [configurer] = SETTINGS.flatMap(([users, text]) => (users.test(name) ? workspace.matching(text) : []));
  if (configurer) {
    const detail = `in ${basename(configurer)}, namely its settings`;
    return [{ kind: 'changed-state', certain: false, site, detail, assumption: 'same-settings' }];
  }
  const spellings = name.includes('.')
    ? [name.split('.').slice(-2).join('.')]
    : GLOBAL_OBJECTS.map((object) => `${object}.${name}`);
  const found = workspace.open(spellings.flatMap((spelling) => [...workspace.naming('qualified', spelling)]));
  const replacer = found.modules.find((module) => assignmentTo(name, module));
  if (replacer) return [replaced(site, replacer.file, 'not-replaced')];
  return found.isComplete ? [] : [beyondLimit(site, 'replacements')];
}

export function replacementFindings({ notes, module }: Trace): Finding[] {
  const [reloader] = notes.loads.size > 0 ? module.workspace.matching(DROPS_MODULES) : [];
  return [
    ...(reloader ? [...notes.loads.values()].map((site) => replaced(site, reloader, 'not-reloaded')) : []),
    ...[...notes.firstCalls].flatMap(([atom, site]) =>
      atom.kind === 'builtin' ? builtinFindings(atom.name, site, module) : [],
    ),
  ];
}
