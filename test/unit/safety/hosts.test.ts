import assert from 'node:assert/strict';
import { join } from 'node:path';
import { createSafetyChecker } from '../../../src/safety';
import { useProjects } from '../../support/projects';
import { itJudges } from '../../support/safety';

const READS_PAGE = 'unsafe: page if state-unchanged';

describe('safety: the DOM and web APIs', () => {
  itJudges({
    'the size of the window': [READS_PAGE, 'export const f = (n: number) => n * window.innerWidth;'],
    'an element that is passed': [READS_PAGE, 'export const f = (el: HTMLElement) => el.offsetWidth;'],
    'a computed style': [
      READS_PAGE,
      `export const f = (el: Element) => getComputedStyle(el).getPropertyValue('color');`,
    ],
    'a query': [READS_PAGE, 'export const f = (s: string) => document.querySelectorAll(s).length;'],
    'text that is measured on a canvas': [
      READS_PAGE,
      `const pen = document.createElement('canvas').getContext('2d');
       export const f = (text: string) => pen.measureText(text).width;`,
    ],
    'a change to an element': [
      'unsafe: writes-state',
      `export function f(el: HTMLElement) { el.title = 'a'; return 1; }`,
    ],
    'a new element': ['unsafe: io', 'export const f = (tag: string) => document.createElement(tag);'],
    'a listener': ['unsafe: effect', `export function f() { window.addEventListener('resize', () => {}); return 1; }`],
    navigation: ['unsafe: io', 'export function f(url: string) { location.assign(url); return 1; }'],
    "a class of the program's own with a name of the DOM": [
      'safe if argument-unchanged',
      'interface Node { depth: number } export const f = (node: Node) => node.depth;',
    ],
    'a pure function of the web': ['safe', 'export const f = (id: string) => `#${CSS.escape(id)}`;'],
  });
});

describe('safety: reactive state', () => {
  const READS = 'unsafe: reactive';
  const svelte = { file: 'a.svelte' };
  itJudges({
    "Vue's ref": [
      READS,
      `import { ref } from 'vue'; const rate = ref(1); export const f = (n: number) => n * rate.value;`,
    ],
    'a reactive object from another file': [
      READS,
      `import { cart } from './store'; export const f = () => cart.items.length;`,
      { files: { 'store.ts': `import * as Vue from 'vue'; export const cart = Vue.reactive({ items: [] });` } },
    ],
    'a ref that is passed': [
      READS,
      `import type { Ref } from 'vue'; export const f = (r: Ref<number>) => r.value + 1;`,
    ],
    'props in a Vue component': [
      READS,
      '<script setup lang="ts">\nconst { rate } = defineProps<{ rate: number }>();\nconst f = (n: number) => n * rate;\n</script>',
      { file: 'a.vue' },
    ],
    '`this` in a Vue option': [
      READS,
      '<script>\nexport default { methods: { f() { return 2 * this.rate; } } };\n</script>',
      { file: 'a.vue', name: 'methods.f' },
    ],
    'a pure function beside reactive state': [
      'safe if argument-unchanged',
      `<script setup>\nimport { ref } from 'vue';\nconst n = ref(1);\nconst f = (x) => x * 2;\n</script>\n<template>{{ f(n) }}</template>`,
      { file: 'a.vue' },
    ],
    "Svelte's state": [READS, '<script>\nlet rate = $state(1);\nconst f = () => 2 * rate;\n</script>', svelte],
    'a field that is a rune': [READS, 'export class A { n = $state(0); f() { return this.n; } }', { name: 'A.f' }],
    "Svelte's store": [READS, `<script>\nimport { rate } from './s';\nconst f = () => 2 * $rate;\n</script>`, svelte],
    'a variable that markup changes': [
      'unknown: changed-state if argument-unchanged, state-unchanged',
      '<script>\nlet rate = 1;\nconst f = (n) => n * rate;\n</script>\n<input bind:value={rate}>',
      svelte,
    ],
    'a result that markup may change': [
      'unsafe: mutable-result if result-unchanged',
      `<script>\nconst f = (n) => [n];\nconsole.log(f(1).length);\n</script>\n{f(1).pop()}`,
      svelte,
    ],
    "Solid's signal": [
      READS,
      `import { createSignal } from 'solid-js'; const [n] = createSignal(0); export const f = () => n() + 1;`,
    ],
    'new state': ['unsafe: element', `import { ref } from 'vue'; export const f = (n: number) => ref(n);`],
  });
});

describe('safety: React', () => {
  const tsx = { file: 'a.tsx' };
  itJudges({
    'a component': ['unsafe: component', 'export const Row = ({ n }) => <li>{n}</li>;', { ...tsx, name: 'Row' }],
    'a component that renders text': [
      'unsafe: component',
      'const Sum = ({ a }) => a + 1; export const page = <Sum a={1} />;',
      { ...tsx, name: 'Sum' },
    ],
    'a hook': [
      'unsafe: component',
      `import { useQuery } from 'missing'; export const useUser = (id) => useQuery(id);`,
      { name: 'useUser' },
    ],
    'a hook under another name': [
      'unsafe: hook',
      `import React from 'react'; export const f = (c): string => React.useContext(c);`,
    ],
    'a helper that makes elements': ['unsafe: element', 'export const f = (text: string) => <>{text.length}</>;', tsx],
    'a function that only has the name of a hook': [
      'safe',
      'export const useMetric = (c: string) => c !== "US";',
      { name: 'useMetric' },
    ],
    'an expression in a component': [
      'safe',
      'export const Price = ({ n, locale }: { n: number; locale: string }) => <b>{new Intl.NumberFormat(locale).format(n)}</b>;',
      { ...tsx, name: 'Price@Intl.NumberFormat' },
    ],
  });

  const project = useProjects();
  it("points to React's own tools", () => {
    const file = join(project({ 'a.jsx': 'export default function Row() { return <li />; }' }), 'a.jsx');
    const checker = createSafetyChecker();
    assert.match(checker.check(file, 'Row').reasons[0].message, /`React.memo`.*`useMemo`/);
    assert.match(checker.describe(file, 'Row').useInstead!, /`React.memo`/);
  });
});

describe('safety: Bun and Deno', () => {
  itJudges({
    'a hash': ['safe', 'export const f = (s: string) => Bun.hash(s) + Bun.hash.crc32(s);'],
    'an import from bun': ['safe', `import { escapeHTML } from 'bun'; export const f = (s: string) => escapeHTML(s);`],
    "Bun's clock": ['unsafe: clock', 'export const f = () => Bun.nanoseconds();'],
    "Bun's random ids": ['unsafe: randomness', 'export const f = (): string => Bun.randomUUIDv7();'],
    "Bun's environment": ['unsafe: environment if state-unchanged', 'export const f = (): string => Bun.env.HOME;'],
    "Bun's files": ['unsafe: async-io', 'export const f = (p: string): Promise<string> => Bun.file(p).text();'],
    "Bun's database": [
      'unsafe: io',
      `import { Database } from 'bun:sqlite'; const db = new Database(); export const f = (q: string): number => db.run(q);`,
    ],
    "Deno's environment": [
      'unsafe: environment if state-unchanged',
      `export const f = (): string => Deno.env.get('HOME');`,
    ],
    "Deno's files": ['unsafe: io', 'export const f = (p: string): string => Deno.readTextFileSync(p);'],
    "Deno's files, with a lifetime": [
      'unknown: expiring-lookup and state-unchanged',
      'export const f = (p: string): Promise<string> => Deno.readTextFile(p);',
      { ttlMs: 1000 },
    ],
    "Deno's inspect": ['safe', 'export const f = (n: number) => Deno.inspect(n);'],
  });
});
