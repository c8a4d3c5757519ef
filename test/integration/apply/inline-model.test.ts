// Generated functions of every form, each with settings of its own, called alike under a trial and with inline code.
import fc from 'fast-check';
import assert from 'node:assert/strict';
import { findApplied, type ApplyRequest } from '../../../src/apply';
import { Workspace } from '../../support/apply';
import { plain, profile, target } from '../../support/engine';

const VALUES = {
  string: ["'a'", "''", "'-0'", "'1'", "'a:'", "':a'", "'1:a'", "'long text'", "'undefined'"],
  number: ['0', '-0', '1', 'NaN', '1.5'],
  optional: ['undefined', "'undefined'", "'a'"],
  object: ['objects[0]', 'objects[1]', 'objects[2]'],
  any: [
    '0',
    '-0',
    "'-0'",
    'NaN',
    "'1'",
    '1',
    '1n',
    'null',
    'undefined',
    'objects[0]',
    'objects[1]',
    'ran',
    "'long text'",
  ],
};
const SEEN = { string: ['string'], number: ['number'], optional: ['string', 'undefined'] };

/** `N` stands for the function's name. `ran` logs a run of the body, and gives its number. */
const BODIES = [
  'return ran("N");',
  'return ran("N") % 2 ? undefined : null;',
  'const n = ran("N"); if (n % 3 === 0) throw new Error("no"); return n;',
  'return "x".repeat(ran("N") % 6);',
  'return outside.give([ran("N")].concat(ran("N") % 2 ? [] : [1, 2, 3, 4]));',
  'const n = ran("N"); return n % 2 ? Promise.reject(n) : Promise.resolve("x".repeat(n % 5));',
  'const n = ran("N"); return outside.give(n % 2 ? n : n % 4 ? Promise.reject(n) : Promise.resolve(n));',
  'const n = ran("N"); if (n % 4 === 0) SELF; return n;',
];
const ASYNC_BODY = 'const n = ran("N"); await null; if (n % 3 === 0) throw n; return "x".repeat(n % 5);';

/** Each defines `N`, and gives the name of the function and the calls of it, one for each closure or instance. */
const FORMS: Record<string, [code: string, name: string, callees: string[], self?: string]> = {
  declaration: ['ASYNC function N(PARAMETERS) {\n  BODY\n}', 'N', ['N'], 'N'],
  arrow: ['const N = ASYNC (PARAMETERS) => {\n  BODY\n};', 'N', ['N'], 'N'],
  member: ['const N = { ASYNC f(PARAMETERS) { this; BODY } };', 'N.f', ['N.f'], 'this.f'],
  method: [
    'class N {\n  ASYNC f(PARAMETERS) {\n    this; BODY\n  }\n}\nconst Ns = [new N(), new N()];',
    'N.f',
    ['Ns[0].f', 'Ns[1].f'],
    'this.f',
  ],
  closure: [
    'function N() {\n  const f = ASYNC (PARAMETERS) => {\n    BODY\n  };\n  return f;\n}\nconst Ns = [N(), N()];',
    'N.f',
    ['Ns[0]', 'Ns[1]'],
    'f',
  ],
};

const subject = fc
  .record({
    form: fc.constantFrom(...Object.keys(FORMS)),
    body: fc.constantFrom(...BODIES, ASYNC_BODY),
    kinds: fc.array(fc.constantFrom(...(Object.keys(VALUES) as (keyof typeof VALUES)[])), { maxLength: 3 }),
    maxsize: fc.constantFrom(1, 2, 3, 5),
    policy: fc.constantFrom('lru', 'fifo'),
    maxLength: fc.constantFrom(undefined, undefined, 3),
    primitivesOnly: fc.boolean(),
    ttlMs: fc.constantFrom(undefined, undefined, 3_600_000),
    owner: fc.constantFrom(undefined, undefined, 'a', 'a.parent', 'this'),
  })
  .chain((shape) => {
    const keys = fc.array(fc.tuple(fc.nat(1), ...shape.kinds.map((kind) => fc.constantFrom(...VALUES[kind]))), {
      minLength: 2,
      maxLength: 7,
    });
    const calls = keys.chain((all) => fc.array(fc.constantFrom(...all), { minLength: 30, maxLength: 40 }));
    return calls.map((list) => ({ ...shape, calls: list }));
  });

const SUBJECTS = fc.sample(subject, { seed: Number(process.env.SEED ?? 7), numRuns: 160 }).map((each, index) => {
  const { form, body, kinds, calls, owner, maxsize, policy, maxLength, ttlMs } = each;
  const [template, name, callees, self] = FORMS[form];
  const parameters = ['a', 'b', 'c'].slice(0, kinds.length);
  const usesThis = form === 'method' || form === 'member';
  const per = (owner === 'this' ? usesThis : kinds.length > 0) ? owner : undefined;
  const primitivesOnly = each.primitivesOnly && (!usesThis || per === 'this') ? true : undefined;
  const keys = Object.fromEntries(parameters.flatMap((id, at) => (kinds[at] in SEEN ? [[id, SEEN[kinds[at]]]] : [])));
  const seen = { keys, results: [], longestKey: 0, longestResult: 0, isOneClosure: false };
  const named = (text: string) => text.replace(/\bN(?=s?\b)/g, `f${index}`);
  const code = template
    .replace('BODY', body.replace('SELF', `${self}(PARAMETERS)`))
    .replaceAll('PARAMETERS', parameters.join(', '))
    .replace('ASYNC ', body === ASYNC_BODY ? 'async ' : '');
  const made = calls.map(([callee, ...values]) => `() => ${callees[callee % callees.length]}(${values.join(', ')})`);
  const settings = { maxsize, policy, maxLength, ttlMs, per, primitivesOnly } as Partial<ApplyRequest>;
  return {
    file: `f${index}.js`,
    name: named(name),
    settings,
    seen,
    text: named(`${code}\nmodule.exports = [${made.join(', ')}];\n`),
  };
});

const MAIN = `let runs = 0;
globalThis.ran = () => ++runs;
globalThis.outside = { give: (value) => value };
const parent = {};
globalThis.objects = [{ parent }, { parent }, { parent: null }];
(async () => {
  for (const file of ${JSON.stringify(SUBJECTS.map(({ file }) => file))}) {
    runs = 0;
    const outcomes = [];
    for (const [index, call] of require('./' + file).entries()) {
      const outcome = new Promise((resolve) => resolve(call())).then(JSON.stringify, () => 'failed');
      outcomes.push(outcome, runs);
      // The calls in between are concurrent.
      if (index % 3 === 0) await new Promise(setImmediate);
    }
    console.log(file, (await Promise.all(outcomes)).join());
  }
})();`;

describe('inline caches, on generated functions', () => {
  const files = { 'main.js': MAIN, ...Object.fromEntries(SUBJECTS.map(({ file, text }) => [file, text])) };
  let applied: Workspace;
  let inline: typeof SUBJECTS;

  before(() => {
    applied = new Workspace(files, 'memoscope-inline-');
    inline = SUBJECTS.filter(({ file, name, settings, seen }) => {
      applied.apply([`${file}#${name}`], { ...settings, seen });
      return !applied.read(file).includes('memoize');
    });
  });

  it('need a helper only for a function that may wait for itself', () => {
    assert.deepEqual(
      SUBJECTS.filter((each) => !inline.includes(each)).map(({ text }) => text),
      [],
    );
  });

  it('run the body for the same calls as a trial, and give the same results', async () => {
    const { root } = new Workspace(files, 'memoscope-inline-');
    const targets = SUBJECTS.map(({ file, name, settings }) => ({
      ...target(root, name, settings),
      file: `${root}/${file}`,
    }));
    const [tried, written] = [await profile(root, { targets }), await plain(applied.root)].map(({ stdout }) =>
      stdout.trim().split('\n'),
    );
    assert.equal(written.length, SUBJECTS.length);
    for (const [index, { file, settings }] of SUBJECTS.entries()) {
      assert.equal(
        written[index],
        tried[index],
        `${JSON.stringify(settings)}\n${applied.read(file)}\n${written[index]}\n${tried[index]}`,
      );
    }
  });

  it('are read back with settings that give the same lines, and are removed', () => {
    for (const { file, name, text, seen } of inline) {
      const written = applied.read(file);
      const [found, other] = findApplied(written, file);
      assert.deepEqual([found?.name, other], [name, undefined], written);
      applied.remove([`${file}#${name}`]);
      assert.equal(applied.read(file), text);
      applied.apply([`${file}#${name}`], { ...found, seen });
      assert.equal(applied.read(file), written);
    }
  });
});
