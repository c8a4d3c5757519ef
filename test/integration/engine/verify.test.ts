import assert from 'node:assert/strict';
import { functionId } from '../../../src/protocol/function-name';
import { useProjects } from '../../support/projects';
import { assertHas, assertSameRun, plain, profile, target } from '../../support/engine';

describe('conditions checked in a run', () => {
  const project = useProjects();
  async function observe(code, name = 'f') {
    const root = project(typeof code === 'string' ? { 'main.js': code } : code);
    const ended = await profile(root, { targets: [target(root, name, { mode: 'observe' })], verify: true });
    assertSameRun(ended, await plain(root));
    return ended.fn;
  }
  const LOGS_ERRORS = `function f(x) {
      if (x < 0) console.log('negative');
      return x * 2;
    }`;

  it('verifies an effect that only a first call reaches', async () => {
    const { safety } = await observe(`${LOGS_ERRORS} f(-1); f(1); f(1);`);
    assert.equal(safety!.verified, true);
    assert.ok(safety!.conditions!.some(({ kind }) => kind === 'path-not-taken'));
  });

  it('names the effect that a repeated call reaches', async () => {
    const { safety } = await observe(`${LOGS_ERRORS} f(-1); f(-1);`);
    assert.ok(!safety!.verified);
    assertHas(safety!.reasons[0], { kind: 'effect-reached', line: 2 });
  });

  it('verifies nothing when no call repeats', async () => {
    const { safety, notes } = await observe(`${LOGS_ERRORS} f(1); f(2);`);
    assert.equal(safety!.verified, false);
    assert.match(notes!.join(), /no call repeated/);
  });

  it('verifies state that stays as it is, and not state that changes', async () => {
    const code = 'let rate = 2; exports.setRate = (to) => (rate = to); const f = (x) => x * rate; f(1); f(1);';
    assert.equal((await observe(code)).safety!.verified, true);
    assertHas((await observe(`${code} exports.setRate(3); f(1);`)).safety!.reasons[0], { kind: 'different-result' });
  });

  it('watches a comparison that could tell equal arguments apart', async () => {
    const verified = async (calls) => {
      const root = project({
        'main.js': `const f = (a, b) => [a === b ? 0 : 0]; exports.f = f; const one = {}; ${calls}`,
      });
      const targets = [target(root, 'f', { mode: 'observe', key: 'structural' })];
      return (await profile(root, { targets, verify: true })).fn.safety!.verified;
    };
    assert.equal(await verified('f(1, 2); f(1, 2);'), true);
    assert.ok(!(await verified('f(one, one); f(one, {});')));
  });

  it('verifies a function that reads `arguments`', async () => {
    const code = `const hidden = new Function('x', 'return x'); function f() { return hidden(arguments[0]); } f(1); f(1);`;
    assert.equal((await observe(code)).safety!.verified, true);
  });

  it('watches a shared URL, and verifies no result with a private field', async () => {
    const code = (make) => `const f = (x) => ${make}; exports.f = f; f('a'); const second = f('a');`;
    const url = code(`new URL('https://example.com/' + x)`);
    assert.equal((await observe(url)).safety!.verified, true);
    assertHas((await observe(`${url} new Function('url', 'url.hash = 1')(second);`)).safety!.reasons[0], {
      kind: 'result-changed',
    });
    const box = (members) => `class Box { ${members} } ${code('new Box()')}`;
    assert.equal((await observe(box('#one() { return 1; } get() { return this.#one(); }'))).safety!.verified, true);
    assert.ok(!(await observe(box('#n = 1; get() { return this.#n++; }'))).safety!.verified);
  });

  const MEETINGS = {
    'a Set': 'new Set([a, b]).size',
    'a Map': 'new Map([[a, 1]]).get(b)',
    'a WeakSet': 'new WeakSet([a.parts]).has(b.parts)',
    'a comparison': 'require("./other.js").differ(a, b)',
    'the search of an array': '[a.parts[0]].includes(b.parts[0])',
  };
  for (const [where, meeting] of Object.entries(MEETINGS)) {
    it(`sees two results of one key meet in ${where}`, async () => {
      const files = (second) => ({
        'main.js': `const f = (x) => ({ parts: [{ x }] }); exports.f = f;
          f(1); f(2);
          const [a, b] = [f(1), f(${second})];
          console.log(${meeting}, Object.is(a, a));`,
        'other.js': 'exports.differ = (a, b) => (a) /* not */ !== (b);',
      });
      assert.equal((await observe(files(2))).safety!.verified, true);
      const { reasons } = (await observe(files(1))).safety!;
      assertHas(reasons[0], { kind: 'results-met' });
      assert.ok(reasons[0].message.includes(where));
    });
  }

  it('lets results of one key pass through a Set one after the other', async () => {
    const code = `const f = (x) => [x]; exports.f = f; const open = new Set();
      for (const list of [f(1), f(1)]) { open.add(list); open.delete(list); }`;
    assert.equal((await observe(code)).safety!.verified, true);
  });

  for (const [title, prefix] of [
    ['gives', ''],
    ['promises', 'await '],
  ]) {
    it(`compares what a call that it cannot follow ${title}, although the results agree`, async () => {
      const code = (next) => `let scope = { names: ['a'] };
        const context = new Function('read', 'return { scope: ${prefix && 'async '}() => read() }')(() => scope);
        const f = ${prefix && 'async '}(context, name) =>
          (${prefix}context.scope()).names.includes(name);
        (async () => { console.log(await f(context, 'x')); scope = ${next}; console.log(await f(context, 'x')); })();`;
      assert.equal((await observe(code(`{ names: ['a'] }`))).safety!.verified, true);
      assertHas((await observe(code(`{ names: ['b'] }`))).safety!.reasons[0], { kind: 'unsteady-value', line: 4 });
    });
  }

  it('sees a field of the receiver change, although the results agree', async () => {
    const code = (field) => `class Scale { unit = 1; uses = 0; f(x) { return x * this.unit; } }
      const scale = new Scale(); exports.Scale = Scale;
      scale.f(0); new Function('scale', 'scale.${field}++')(scale); scale.f(0);`;
    assert.equal((await observe(code('uses'), 'Scale.f')).safety!.verified, true);
    assert.match((await observe(code('unit'), 'Scale.f')).safety!.reasons[0].message, /`this.unit` changed/);
  });

  it('sees one changed or different result late in a long run', async () => {
    const code = (late) => `let extra = 0; const f = (x) => [x + extra]; exports.f = f;
      const change = new Function('list', 'list.push(1)');
      for (let i = 0; i < 30000; i++) { const list = f(i % 3); extra = 0; if (i === 25000) ${late}; }`;
    assert.equal((await observe(code('{}'))).safety!.verified, true);
    for (const late of ['change(list)', 'extra = 1']) assert.ok(!(await observe(code(late))).safety!.verified, late);
  });

  it('stops the checks that pass their allowance, and goes on with the others', async () => {
    const code = `const hidden = new Function('x', 'return x.length'); const table = Array(100000).fill(1);
      const f = (...all) => hidden(all); const g = (x) => hidden(x);
      for (let i = 0; i < 40000; i++) f(...Array(40).fill(table)) + g('a');`;
    const root = project({ 'main.js': code });
    const targets = ['f', 'g'].map((name) => target(root, name, { mode: 'observe' }));
    const { report } = await profile(root, { targets, verify: true, checkingNs: { [functionId(targets[0])]: 1000 } });
    const [f, g] = report.functions;
    assert.deepEqual([f.safety!.verified, g.safety!.verified], [false, true]);
    assert.match(f.notes!.join(), /would have slowed the program too much/);
  });

  it('never verifies a clock read in code that it cannot follow, though the result is the same', async () => {
    const code = (body) => `const hidden = new Function('x', '${body}'); const f = (x) => hidden(x); f(1); f(1);`;
    assert.equal((await observe(code('return x'))).safety!.verified, true);
    const { safety } = await observe(code('return Date.now() ? x : 0'));
    assert.ok(!safety!.verified);
    assert.match(safety!.reasons[0].message, /Date\.now/);
  });
});
