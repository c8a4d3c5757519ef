import assert from 'node:assert/strict';
import { join } from 'node:path';
import { assertHas, assertSameRun, plain, profile, target } from '../../support/engine';
import { useProjects } from '../../support/projects';

const TSX = ['--import', join(__dirname, '../../../node_modules/tsx/dist/loader.mjs')];

describe('an expression', () => {
  const project = useProjects('memoscope expression ');

  const SOURCE = `
    function receipt(order: number, locale: string) {
      const dates = new Intl.DateTimeFormat(locale, { timeZone: 'UTC' });
      return order + dates.format(0);
    }
    class Finder {
      flags = 'i';
      find = (text: string, word: string) => new RegExp(word, this.flags).test(text);
    }
    function parse(text: string, n: number) {
      try { return JSON.parse(text) + n; } catch { return -n; }
    }
    const finder = new Finder();
    for (let n = 0; n < 10; n++) {
      console.log(receipt(n, n % 2 ? 'en' : 'fr'), finder.find('a' + n, 'A'), parse(n < 6 ? '1' : '{', n));
    }`;

  it('is keyed on the variables that it reads, in compiled code too, and a throw stores nothing', async () => {
    const root = project({ 'main.ts': SOURCE });
    const args = [...TSX, 'main.ts'];
    const names = ['receipt@Intl.DateTimeFormat', 'Finder.find@RegExp', 'parse@JSON.parse'];
    const targets = names.map((name) => target(root, `main.ts#${name}`));
    const [expected, tried] = await Promise.all([plain(root, { args }), profile(root, { targets, args })]);
    assertSameRun(tried, expected);
    assertHas(tried.named(names[0]), { hits: 8, misses: 2 });
    assertHas(tried.named(names[1]), { hits: 9, misses: 1 });
    assertHas(tried.named(names[2]), { hits: 5, misses: 5, currsize: 1 });
  });

  it('shares one cache with the other calls of its callee, and reads each argument once', async () => {
    const root = project({
      'main.ts': `import { normalize } from 'node:path';
        let reads = 0;
        const file = { get path() { return reads++ % 2 ? 'a//b' : 'c//d'; } };
        const first = (entry: typeof file) => normalize(entry.path);
        function second(text: string | undefined) {
          try { return normalize(text!); } catch { return 'none'; }
        }
        for (const text of ['a//b', undefined, 'e']) console.log(first(file), second(text), reads);`,
    });
    const args = [...TSX, 'main.ts'];
    const tried = await profile(root, { targets: [target(root, 'main.ts#@normalize')], args });
    assertSameRun(tried, await plain(root, { args }));
    assertHas(tried.fn, { hits: 2, misses: 4, currsize: 3, within: ['first', 'second'] });
  });

  it('is found by suggest when no call of its function repeats', async () => {
    const root = project({
      'main.js': `function receipt(order, locale) {
          const dates = new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone: 'UTC' });
          return order + dates.format(17e11 + order * 1000);
        }
        for (let order = 0; order < 3000; order++) receipt(order, order % 2 ? 'en' : 'fr');`,
    });
    const { fn } = await profile(root, { suggest: { folders: [root], include: [], exclude: [] } });
    assert.equal(fn.name, 'receipt@Intl.DateTimeFormat');
  });
});

describe('a parameter whose default makes a new object', () => {
  const project = useProjects('memoscope default ');

  it('is keyed as it was passed', async () => {
    const root = project({
      'main.ts': `function f(a: number, options = {}) { return [a, options]; }
        const g = (a: number, list: number[] = [], ...rest: number[]) => a + list.length + rest.length;
        const none = () => Math.sqrt(2);
        for (let n = 0; n < 4; n++) console.log(f(1), g(1, undefined, 2), g.length, none());`,
    });
    const targets = ['f', 'g', 'none'].map((name) => target(root, `main.ts#${name}`));
    const { report, stdout } = await profile(root, { targets, args: [...TSX, 'main.ts'] });
    assert.equal(stdout, '[ 1, {} ] 2 1 1.4142135623730951\n'.repeat(4));
    for (const fn of report.functions) assertHas(fn, { hits: 3, misses: 1 });
  });
});
