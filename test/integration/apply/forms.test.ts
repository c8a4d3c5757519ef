import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FunctionReport } from '../../../src/protocol/report';
import { readReport } from '../../../src/reports';
import { findApplied, type ApplyRequest } from '../../../src/apply';
import { ownNodes } from '../../../src/apply/returns';
import { listFunctions } from '../../../src/source/functions';
import { parseSource } from '../../../src/source/parse';
import { CLI, HelperWorkspace as Workspace } from '../../support/apply';

interface Case {
  label: string;
  results: unknown;
  runs: number;
  expectedRuns: number;
}

type Trial = ReturnType<typeof trial>;

const FILES = ['forms.ts', 'members.ts'];
const MAIN = 'out/members.js';
const OTHER_SETTINGS = ['--maxsize', '4', '--key', 'structural', '--policy', 'lfu'];
const sources = Object.fromEntries(
  FILES.map((file) => [file, readFileSync(join(__dirname, '../../fixtures/apply', file), 'utf8')]),
);

/** The functions that call `ran()`. */
function targetsIn(file: string, text: string): string[] {
  return listFunctions(parseSource(text, file))
    .filter(({ path }) => ownNodes(path.node).some((node) => text.slice(node.start!, node.end!) === 'ran()'))
    .map(({ name }) => `${file}#${name}`);
}

const TARGETS = FILES.flatMap((file) => targetsIn(file, sources[file]));

function build(settings?: Partial<ApplyRequest>, type = 'commonjs', options = {}): Workspace {
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    outDir: 'out',
    sourceMap: true,
    types: [],
    ...options,
  };
  const workspace = new Workspace({ ...sources, 'package.json': { type }, 'tsconfig.json': { compilerOptions } });
  if (settings) workspace.apply(TARGETS, settings);
  workspace.tsc();
  return workspace;
}

function parseCases(output: string): Case[] {
  return output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

function spellCounts({ hits, misses, currsize }: Partial<FunctionReport>): string {
  return `${hits}h ${misses}m, currsize ${currsize}`;
}

function trial(workspace: Workspace, ...flags: string[]) {
  const tries = TARGETS.flatMap((target) => ['--try', target]);
  const output = workspace.node(CLI, 'run', ...tries, ...flags, '--json', 'report.json', '--', process.execPath, MAIN);
  const { functions } = readReport(workspace.path('report.json'));
  const counts = functions.map((fn) => [`${fn.file}#${fn.name}`, spellCounts(fn)]);
  return { cases: parseCases(output), counts: Object.fromEntries(counts) };
}

/** Runs applied code without Memoscope, and reads `cacheInfo()` of every cache that it makes. */
function ownCounts(workspace: Workspace) {
  const listing = `
    const caches = [];
    const infos = () => JSON.stringify(caches.map((cache) => cache.cacheInfo()));
    process.on('exit', () => require('fs').writeFileSync('info.json', infos()));`;
  const helper = workspace.read('out/memoize.js');
  workspace.write('out/memoize.js', helper.replace('this.options = options;', 'caches.push(this); $&') + listing);
  const cases = parseCases(workspace.node(MAIN));
  workspace.write('out/memoize.js', helper);
  return { cases, counts: JSON.parse(workspace.read('info.json')).map(spellCounts).sort() };
}

function assertCountsAsTrial(workspace: Workspace, { cases, counts }: Trial): void {
  assert.deepEqual(Object.keys(counts).sort(), TARGETS.toSorted());
  assert.deepEqual(ownCounts(workspace), { cases, counts: Object.values(counts).sort() });
}

describe('Apply, on every form of function', () => {
  let plain: Workspace;
  let applied: Workspace;
  let plainCases: Case[];
  let otherTrial: Trial;

  function assertCached(output: string): void {
    const expected = plainCases.map((plainCase) => ({ ...plainCase, runs: plainCase.expectedRuns }));
    assert.deepEqual(parseCases(output), expected);
  }

  before(() => {
    plain = build();
    applied = build({}, 'commonjs', { declaration: true });
    plainCases = parseCases(plain.node(MAIN));
    otherTrial = trial(plain, ...OTHER_SETTINGS);
  });

  it('passes tsc --strict, keeps every result and saves the repeated calls', () => {
    assert.ok(plainCases.length > 30);
    assertCached(applied.node(MAIN));
  });

  it('does so as ES modules with experimentalDecorators', () => {
    assertCached(build({}, 'module', { experimentalDecorators: true, verbatimModuleSyntax: true }).node(MAIN));
  });

  it('does so in JavaScript', () => {
    const files = FILES.map((file) => file.replace('.ts', '.js'));
    const workspace = new Workspace({});
    // The compiler has moved each `ran` of members.js behind its module's name.
    for (const file of files) workspace.write(file, plain.read(`out/${file}`).replaceAll('(0, forms_js_1.ran)', 'ran'));
    workspace.write(
      'members.js',
      workspace.read('members.js').replace(/^const forms_js_1 .*/m, '$&\nconst { ran } = forms_js_1;'),
    );
    workspace.apply(files.flatMap((file) => targetsIn(file, workspace.read(file))));
    assertCached(workspace.node('members.js'));
  });

  it('has the hits, misses and currsize of a trial', () => {
    assertCountsAsTrial(applied, trial(plain, '--maxsize', '3'));
  });

  it('does so with structural keys and another policy', () => {
    const workspace = build({ maxsize: 4, key: 'structural', policy: 'lfu' });
    assertCountsAsTrial(workspace, otherTrial);
  });

  it('steps aside for a trial, which then counts as it does without the applied cache', () => {
    assert.deepEqual(trial(applied, ...OTHER_SETTINGS), otherTrial);
  });

  it('does all that with inline caches, and with a helper where they will not do', () => {
    const workspace = build({ cache: 'inline' }, 'commonjs', { declaration: true });
    assertCached(workspace.node(MAIN));
    assert.deepEqual(trial(workspace, ...OTHER_SETTINGS), otherTrial);
    for (const target of TARGETS.toReversed()) workspace.remove([target]);
    assert.deepEqual(
      FILES.map((file) => workspace.read(file)),
      Object.values(sources),
    );
  });

  it('is found again with its settings', () => {
    const found = FILES.flatMap((file) =>
      findApplied(applied.read(file), file).map((fn) => ({ ...fn, name: `${file}#${fn.name}` })),
    );
    assert.deepEqual(
      found,
      TARGETS.map((name) => ({ name, maxsize: 3, key: 'identity', policy: 'lru' })),
    );
  });

  const habits: Record<string, (text: string) => string> = {
    'as they are': (text) => text,
    'with CRLF and tabs': (text) =>
      text.replace(/^( {2})+/gm, (spaces) => '\t'.repeat(spaces.length / 2)).replaceAll('\n', '\r\n'),
  };
  for (const [habit, respell] of Object.entries(habits)) {
    it(`is undone exactly, one function at a time, in files ${habit}`, () => {
      for (const file of FILES) {
        const text = respell(sources[file]);
        const workspace = new Workspace({ [file]: text });
        const targets = targetsIn(file, text);
        workspace.apply(targets);
        assert.equal(/(?<!\r)\n/.test(workspace.read(file)), !text.includes('\r'));
        for (const target of targets) workspace.remove([target]);
        assert.equal(workspace.read(file), text);
      }
    });
  }
});
