import assert from 'node:assert/strict';
import { useProjects } from '../../support/projects';
import { assertHas, assertSameRun, plain, profile, target } from '../../support/engine';

describe('the caches that maintainers write', () => {
  const project = useProjects();
  const WORK = `function work(text) {
    let hash = 0;
    for (let i = 0; i < 100000; i++) hash = (hash * 31 + text.charCodeAt(i % text.length)) % 999983;
    return hash;
  }`;

  async function suggest(code) {
    const root = project({ 'main.js': code });
    const { report } = await profile(root, { suggest: { folders: [root], include: [], exclude: [] } });
    return report.functions;
  }

  async function verify(code, settings = {}, name = 'f') {
    const root = project({ 'main.js': code });
    const ended = await profile(root, {
      targets: [target(root, name, { mode: 'observe', ...settings })],
      verify: true,
    });
    assertSameRun(ended, await plain(root));
    return ended.fn.safety!;
  }

  const kindsOf = ({ conditions = [] }) => conditions.map(({ kind }) => kind);

  describe('a key that leaves out an argument', () => {
    const BY_NODE = { keyBy: ['node'], per: 'node' };
    const rules = (result, nodes, prefix = "'p'") => `${WORK}
      function f(node, context) { const hash = work(node.name + context.prefix); return ${result}; }
      const contexts = Array.from({ length: 10 }, (_, id) => ({ id, prefix: ${prefix}, report() {} }));
      for (let i = 0; i < ${nodes}; i++) {
        const node = { name: 'call' + i };
        for (const context of contexts) f(node, context);
      }`;

    it('is advised where each caller passes a context of its own', async () => {
      const code = rules('hash', 30).replace('context.prefix', 'context.prefix()').replace("'p'", "() => 'p'");
      const found = (await suggest(code)).find(({ name }) => name === 'f');
      assertHas(found!.recommendation, BY_NODE);
      const condition = found!.safety!.conditions!.find(({ kind }) => kind === 'key-suffices');
      assert.equal(condition!.message, 'Assumes that calls that differ only in `context` give the same result.');
    });

    it('is not advised where every call gives the same result', async () => {
      const found = (await suggest(rules('hash < 0', 30, 'String(id)'))).find(({ name }) => name === 'f');
      assert.equal(found, undefined);
    });

    it('is verified if what it reads of the other is the same', async () => {
      assertHas(await verify(rules('hash', 2), BY_NODE), { verdict: 'unsafe', verified: true });
    });

    it('is not verified if that differs, even though the results agree', async () => {
      const safety = await verify(rules('hash < 0', 2, 'String(id)'), BY_NODE);
      assert.ok(!safety.verified);
      assert.match(safety.reasons[0].message, /`context.prefix` changed/);
    });

    it('cannot be verified without an owner', async () => {
      assert.ok(!(await verify(rules('hash', 2), { keyBy: ['node'] })).verified);
    });
  });

  describe("a call of another object's method", () => {
    const FONTS = `
      const makeEngine = new Function(${JSON.stringify(`${WORK}
        return { glyphs: Array.from({ length: 300000 }, (_, id) => ({ id })), layout: work };`)});
      class Font {
        constructor() { this.engine = makeEngine(); this.used = 0; }
        widthOf(word, size) { this.used++; return this.engine.layout(word) * size; }
      }
      const font = new Font();
      for (let i = 0; i < 400; i++) font.widthOf('word' + (i % 7), i);`;

    it('is found inside a method with an effect, and verified although the object is large', async () => {
      const [found] = await suggest(FONTS);
      assert.equal(found.name, 'Font.widthOf@engine.layout');
      const { keyBy, per } = found.recommendation!;
      assert.match(per!, /^this/);
      assert.equal((await verify(FONTS, { keyBy, per }, found.name)).verified, true);
    });

    describe('that fills caches of its own', () => {
      const widths = (between) => `
        const engine = new Function(${JSON.stringify(`${WORK}
          const glyphs = Array.from({ length: 5000 }, (_, id) => ({ id }));
          return { seen: {}, units: 1, glyphs, layout(word) { this.seen[word] = true; return { glyphs, width: work(word) }; } };`)})();
        class Font {
          constructor(engine) { this.engine = engine; }
          f(word) { return this.engine.layout(word).width * Math.sign(this.engine.units); }
        }
        const font = new Font(engine);
        font.f('a'); font.f('b'); ${between}; font.f('a');`;

      it('is verified by what is read of the object and of its answer', async () => {
        assert.equal((await verify(widths(''), { per: 'this' }, 'Font.f')).verified, true);
      });

      it('is not verified if a part that is read changes, even though the results agree', async () => {
        assert.ok(!(await verify(widths('engine.units = 2'), { per: 'this' }, 'Font.f')).verified);
      });
    });

    it('is keyed on the object whose method it is', async () => {
      const [found] = await suggest(`
        const makeRule = new Function('name', ${JSON.stringify(`${WORK} return { toString: () => 'r' + work(name) };`)});
        const f = (declaration) => declaration.parent.toString().includes(declaration.name);
        for (const parent of ['a', 'b', 'c'].map(makeRule)) for (let i = 0; i < 130; i++) f({ parent, name: 'v' + i });`);
      assert.equal(found.name, 'f@declaration.parent.toString');
      assertHas(found.recommendation, { per: 'declaration.parent' });
    });

    it("is not listed beside the project's own method that it calls", async () => {
      const root = project({
        'engine.js': `module.exports = { ${WORK.replace('function work', 'layout')} };`,
        'main.js': `const f = (engine, word, size) => engine.layout(word) * size;
          for (let i = 0; i < 400; i++) f(require('./engine.js'), 'word' + (i % 7), i);`,
      });
      const { report } = await profile(root, { suggest: { folders: [root], include: [], exclude: [] } });
      assert.deepEqual(
        report.functions.map(({ name }) => name),
        ['layout'],
      );
    });

    it('is not verified if it changes a far part of a large argument', async () => {
      const safety = await verify(`
        const touch = new Function('list', 'list[9000].uses++; return 1');
        const f = (list) => touch(list);
        const list = Array.from({ length: 10000 }, () => ({ uses: 0 }));
        f(list); f(list);`);
      assertHas(safety.reasons[0], { kind: 'argument-changed' });
    });

    it('is not verified if it gives a part of an argument that has changed since', async () => {
      const safety = await verify(`
        const scopeOf = new Function('context', 'return context.scope');
        const f = (context) => scopeOf(context).depth > 5;
        const context = { scope: { depth: 0 }, ...Object.fromEntries(Array.from({ length: 300 }, (_, i) => ['k' + i, i])) };
        f(context); new Function('context', 'context.scope.depth++')(context); f(context);`);
      assert.ok(!safety.verified);
    });

    it('is verified if its result holds parts of a large tree that it was given', async () => {
      const safety = await verify(`
        const f = (node) => ({ callee: node.callee });
        exports.f = f;
        const root = { body: [] };
        for (let i = 0; i < 200000; i++) root.body.push({ parent: root, callee: { parent: root } });
        f(root.body[0]); f(root.body[0]);`);
      assert.equal(safety.verified, true);
    });
  });

  describe('a look-up in files', () => {
    const EXPIRING = { ttlMs: 60_000 };
    const lookup = (body, between = '') => `
      const fs = require('node:fs');
      const file = __dirname + '/settings.json';
      fs.writeFileSync(file, '{}');
      ${body.includes('await') ? 'async ' : ''}function f(path) { ${body} }
      f(file); ${between}; f(file);`;
    const READS = {
      'asks whether one exists': 'return fs.existsSync(path + "x") || fs.statSync(path).isFile();',
      'reads one': 'return fs.readFileSync(path).toString().length;',
      'reads one asynchronously': 'return (await fs.promises.readFile(path, "utf8")).length;',
      'resolves a module': 'return require.resolve(path).length;',
    };
    for (const [what, body] of Object.entries(READS)) {
      it(`is verified with an expiry if it ${what}`, async () => {
        const safety = await verify(lookup(body), EXPIRING);
        assert.equal(safety.verified, true);
        assert.ok(kindsOf(safety).includes('files-unchanged'));
      });
    }

    it('is verified where concurrent calls would share its promise', async () => {
      const code = lookup('return (await fs.promises.stat(path)).size;', 'Promise.all([f(file), f(file)])');
      assert.equal((await verify(code, EXPIRING)).verified, true);
    });

    it('is verified with an expiry if only the run shows that it reads one', async () => {
      const code = lookup('return new Function("fs", "path", "return fs.existsSync(path)")(fs, path);');
      const safety = await verify(code, EXPIRING);
      assert.deepEqual([safety.verified, kindsOf(safety).includes('files-unchanged')], [true, true]);
      assert.deepEqual((await verify(code)).reasons.map(({ kind }) => kind).slice(0, 2), ['effect-reached', 'io']);
    });

    it('is not verified without an expiry', async () => {
      assert.ok(!(await verify(lookup(READS['reads one']))).verified);
    });

    it('is not verified if the file changes, even though the results agree', async () => {
      const code = lookup('return fs.readFileSync(path, "utf8").includes("x");', 'fs.writeFileSync(file, "{ }")');
      assertHas((await verify(code, EXPIRING)).reasons[0], { kind: 'unsteady-value' });
    });

    it('is not verified if code that could not be followed also writes', async () => {
      const body =
        'return fs.existsSync(path) && new Function("fs", "path", "fs.writeFileSync(path + 1, \'\')")(fs, path);';
      assertHas((await verify(lookup(body), EXPIRING)).reasons[0], { kind: 'effect-reached' });
    });
  });

  it('sees a late change near the top of a large argument, even though the results agree', async () => {
    const code = (
      change,
    ) => `const tree = { kinds: [1], options: { deep: 1 }, items: Array.from({ length: 999 }, (_, id) => id) };
      const f = (given) => Object.keys(given).length > 0; exports.f = f;
      for (let i = 0; i < 9; i++) f(tree);
      ${change}; f(tree);`;
    assert.equal((await verify(code(''))).verified, true);
    for (const change of ['tree.options.deep = 2', 'tree.options.more = 1', 'tree.items[5] = 0', 'tree.kinds.note = 1'])
      assertHas((await verify(code(change))).reasons[0], { kind: 'stale-argument' }, change);
  });

  it('watches a value that is only read from code that could not be followed', async () => {
    const code = (between) => `const kinds = new Function('return { call: 1 }')(); const f = (x) => x === kinds.call;
      f(0); ${between}; f(0);`;
    assert.equal((await verify(code(''))).verified, true);
    assertHas((await verify(code('new Function("k", "k.call++")(kinds)'))).reasons[0], { kind: 'unsteady-value' });
  });

  it('needs no condition for a copied list of a number that its caller changes', async () => {
    const code = 'const f = (n) => [n % 100, n]; exports.f = f; f(1).push(0); f(1).push(0);';
    const safety = await verify(code, { result: 'copy', primitivesOnly: true });
    assert.deepEqual([safety.verdict, kindsOf(safety)], ['safe', []]);
  });
});
