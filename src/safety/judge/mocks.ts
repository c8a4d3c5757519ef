// Code that the workspace's tests mock or spy on. A result from under a mock would reach the next test, and a spy would
// miss the calls that a hit skips. The spellings are those of Jest, Vitest, node:test, Bun, Jasmine and sinon.
import { basename } from 'node:path';
import { lastName } from '../../source/names';
import { isCall } from '../../source/nodes';
import type { Finding } from '../model/findings';
import { beyondLimit } from '../model/limits';
import type { Site, Trace } from '../model/trace';
import { isClosure } from '../model/values';
import type { Module } from '../modules/module';
import { childOf } from '../syntax/flow';
import { builtinPathOf } from '../syntax/globals';

const MOCKS_MODULE =
  /\b(?:(?:jest|vi)\s*\.(?:mock|doMock|setMock|unstable_mockModule)|mock\.module|td\.replace\w*)\s*\(\s*(?:import\s*\(\s*)?['"`]([^'"`\n]+)['"`]/g;
/** These load a module with some of its imports or variables replaced. */
const MOCKS_INSIDE = /\b(?:proxyquire|esmock|rewire)[\w.()]*\(\s*['"`]([^'"`\n]+)['"`]/g;
const MOCKS_ALL = /\bjest\.enableAutomock\b|\bautomock\s*:\s*true/;
const SPYING = ['spyOn', 'spyOnProperty', 'replaceProperty', 'stubGlobal', 'stub', 'spy'];
/** Other objects have methods of these names too. */
const SPYING_ON = ['method', 'getter', 'property', 'replace', 'replaceGetter', 'mock'];
const SPY_OWNER = /^(mock|sinon|sandbox|td)$/;
const MAY_SPY =
  /\b(spyOn\w*|replaceProperty|stubGlobal|(sinon|sandbox|mock|td)\s*\.\s*(stub|spy|method|getter|property|replace\w*|mock))\s*\(|['"]sinon['"]/;
const MAY_SPY_ON_ALL = /\b(stub|spy|mock)\(\s*[\w$.]+\s*\)/;

interface Spy {
  /** Absent where all members are replaced. */
  name?: string;
  /** The built-in that has the member, if one has. */
  builtin?: string;
}

const knownSpies = new WeakMap<Module, Spy[]>();

function spiesIn(test: Module): Spy[] {
  if (knownSpies.has(test)) return knownSpies.get(test)!;
  const spies = [...SPYING, ...SPYING_ON].flatMap((verb) =>
    (test.facts.mentions.get(verb) ?? []).flatMap((mention): Spy[] => {
      const callee = mention.field === 'property' ? mention.parent! : mention;
      const call = callee.parent!;
      if (callee.field !== 'callee' || !isCall(call.node) || call.node.arguments.length === 0) return [];
      const owner = 'object' in callee.node ? lastName(callee.node.object) : '';
      if (SPYING_ON.includes(verb) && !SPY_OWNER.test(owner)) return [];
      const [object, member] = call.node.arguments;
      if (object.type === 'StringLiteral') return [{ name: object.value, builtin: '' }];
      const builtin = builtinPathOf(childOf(call, 'arguments', object));
      return [{ name: member?.type === 'StringLiteral' ? member.value : undefined, builtin }];
    }),
  );
  knownSpies.set(test, spies);
  return spies;
}

function mocked(site: Site, test: string): Finding {
  return { kind: 'replaced', certain: false, site, detail: `by a mock in ${basename(test)}`, assumption: 'not-mocked' };
}

function moduleMocks({ module, notes }: Trace, whole: Site): Finding[] {
  const { workspace } = module;
  const used = new Map(notes.imports);
  for (const [atom, site] of notes.firstCalls) {
    if (isClosure(atom) && !used.has(atom.frame.module)) used.set(atom.frame.module, site);
  }
  used.delete(module);
  const [rewirer] = workspace.graph(MOCKS_INSIDE).importersOf(module.file);
  const [automocker] = workspace.matching(MOCKS_ALL);
  const mocks = workspace.graph(MOCKS_MODULE);
  const mockerOf = (target: Module | string): string | undefined => {
    if (typeof target !== 'string') return mocks.importersOf(target.file)[0] ?? automocker;
    const bare = (specifier: string): string => specifier.replace(/^node:/, '');
    return mocks.imports.find(({ specifier }) => bare(specifier) === bare(target))?.file;
  };
  return [
    ...(rewirer ? [mocked(whole, rewirer)] : []),
    ...[...used].flatMap(([target, site]) => {
      const test = mockerOf(target);
      return test ? mocked(site, test) : [];
    }),
  ];
}

/** `isMeant` says whether a spy on a member of that name may be on this one. */
function spyOn(name: string, site: Site, isMeant: (spy: Spy, test: Module) => boolean): Finding[] {
  const { workspace, project } = site.frame.trace.module;
  const names = (file: string): boolean =>
    workspace.matching(MAY_SPY_ON_ALL).includes(file) ||
    [`'${name}'`, `"${name}"`].some((quoted) => project.textOf(file)!.includes(quoted));
  const { modules, isComplete } = workspace.open(workspace.matching(MAY_SPY).filter(names));
  const test = modules.find((each) => spiesIn(each).some((spy) => (spy.name ?? name) === name && isMeant(spy, each)));
  if (test) return [mocked(site, test.file)];
  return isComplete ? [] : [beyondLimit(site, 'replacements')];
}

/** `whole` stands for the checked function. */
export function mockFindings(check: Trace, whole: Site): Finding[] {
  const { notes, module } = check;
  const sees = (test: Module, home: Module): boolean =>
    home.library !== undefined || module.workspace.graph().reaching([home.file]).has(test.file);
  const members = [...notes.names].flatMap(([name, homes]) =>
    [...homes].flatMap(([home, site]) =>
      spyOn(name, site, (spy, test) => spy.builtin === undefined && sees(test, home)),
    ),
  );
  const builtins = [...notes.firstCalls].flatMap(([atom, site]) => {
    if (atom.kind !== 'builtin') return [];
    const steps = atom.name.split('.');
    return spyOn(steps.pop()!, site, (spy) => spy.builtin === steps.join('.'));
  });
  return [...moduleMocks(check, whole), ...members, ...builtins];
}
