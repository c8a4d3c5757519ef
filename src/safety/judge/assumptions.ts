// Words a condition as a line or two that a reviewer can judge.
import { FILES_UNCHANGED } from '../../protocol/safety';
import { isCall } from '../../source/nodes';
import { isFunction } from '../../source/walk';
import { quote, type ConditionKind, type Finding } from '../model/findings';
import { addTo } from '../model/notes';
import { routeTo, type Site } from '../model/trace';
import type { Module } from '../modules/module';
import type { MutableArgument } from './keys';

interface Wording {
  clause(things: string, areSeveral: boolean): string;
  /** By default "or". */
  joiner?: string;
  /** What stands for the inside of a dependency. */
  inPackage(name: string): string;
  /** A call stands for the state that it reads. */
  isAboutState?: boolean;
  /** What ends a list that would be too long. */
  others: string;
}

/** More do not fit two lines. */
const MAX_NAMED = 3;
const STATE = {
  inPackage: (name: string) => `the state of ${name}`,
  others: 'the other state that it reads',
  isAboutState: true,
};
const CODE = { inPackage: (name: string) => name, others: 'the other code that it calls' };

const WORDINGS: Record<ConditionKind | NonNullable<Finding['assumption']>, Wording> = {
  'state-unchanged': { ...STATE, clause: (things) => `nothing changes ${things}` },
  'untouched-by-users': { ...STATE, clause: (things) => `no user of the package changes ${things}` },
  'same-settings': { ...CODE, clause: (things) => `nothing changes the settings of ${things}` },
  'not-mocked': { ...CODE, clause: (things) => `no test mocks ${things} while it calls this function` },
  'not-replaced': { ...CODE, clause: (things) => `nothing replaces ${things}` },
  'not-reloaded': { ...CODE, clause: (things) => `nothing drops ${things} from \`require.cache\`` },
  'argument-unchanged': {
    inPackage: (name) => `what ${name} was given`,
    others: 'its other arguments',
    clause: (things) => `nobody changes ${things} between calls`,
  },
  'key-suffices': {
    ...CODE,
    joiner: 'and',
    others: 'other arguments',
    clause: (things) => `calls that differ only in ${things} give the same result`,
  },
  'files-unchanged': { ...CODE, clause: () => FILES_UNCHANGED },
  unfollowed: {
    ...CODE,
    joiner: 'and',
    clause: (things, areSeveral) =>
      `${things} ${areSeveral ? 'have no effect and give' : 'has no effect and gives'} the same answer each time`,
  },
  'given-a-date': { ...CODE, clause: (things) => `a date is never missing in ${things}` },
  'result-unchanged': { ...CODE, clause: () => 'no caller changes the result, or relies on getting a new one' },
  'path-not-taken': {
    inPackage: (name) => `an effect in ${name}`,
    others: 'another of its effects',
    clause: (things) => `no repeated call reaches ${things}`,
  },
};

function packageName({ library }: Module, user: Module): string | undefined {
  return library === user.library ? undefined : library?.replace(/^.*node_modules[\\/]/, '').replace('\\', '/');
}

/** The dependency through which the workspace comes to a site, or else the code there. */
function nameOf(site: Site, wording: Wording): string {
  const { node, frame } = site;
  const modules = [frame.module, ...routeTo(site).map((step) => step.frame.module)];
  const dependency = modules.map((module) => packageName(module, frame.trace.module)).findLast(Boolean);
  if (dependency) return wording.inPackage(dependency);
  if (isFunction(node)) return 'the code that it calls';
  // A call's arguments lengthen the line, and tell little.
  if (!isCall(node) || node.arguments.length === 0) return quote(site);
  // Compilers write `(0, module.name)(...)`.
  const callee = node.callee.type === 'SequenceExpression' ? node.callee.expressions.at(-1)! : node.callee;
  const call = `${quote({ node: callee, frame }).slice(0, -1)}(…)\``;
  return wording.isAboutState ? `what ${call} reads` : call;
}

function nameOfArgument({ name, given }: MutableArgument, wording: Wording): string {
  if (!given) return `\`${name}\``;
  const dependency = packageName(given.module, given.user);
  return dependency ? wording.inPackage(dependency) : `the \`${name}\` given to \`${given.to}\``;
}

function listOf(names: Set<string>, { others, joiner = 'or' }: Wording): string {
  const shown = names.size > MAX_NAMED ? [...[...names].slice(0, MAX_NAMED - 1), others] : [...names];
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} ${joiner} ${shown.at(-1)}` : shown[0];
}

/** Nothing if there is nothing to assume. What is certain comes first. */
export function assumptionsOf(kind: ConditionKind, findings: Finding[], args: MutableArgument[]): string | undefined {
  const named = new Map<Wording, Set<string>>();
  for (const argument of args) addTo(named, WORDINGS[kind], nameOfArgument(argument, WORDINGS[kind]));
  for (const { site, assumption, leftOut } of findings.toSorted((a, b) => Number(b.certain) - Number(a.certain))) {
    const wording = WORDINGS[assumption ?? kind];
    addTo(named, wording, leftOut ? `\`${leftOut.name}\`` : nameOf(site, wording));
  }
  const clauses = [...named].map(([wording, names]) => wording.clause(listOf(names, wording), names.size > 1));
  return clauses.length > 0 ? `Assumes that ${clauses.join(', and that ')}.` : undefined;
}
