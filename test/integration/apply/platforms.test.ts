import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { lines, HelperWorkspace as Workspace } from '../../support/apply';

const WEB_MODULES = join(__dirname, '../../fixtures/browsers/node_modules');

const VUE = `<script lang="ts">
export const label = (n: number): string => '#' + n;
console.assert(label(1));
</script>

<script setup lang="ts">
const props = defineProps<{ factor: number }>();
function scale(n: number): string {
  return new Intl.NumberFormat('en').format(n * props.factor);
}
</script>

<template>
  <b>{{ label(1) }} {{ scale(2) }} {{ scale(2) }}</b>
</template>
`;

const SVELTE = `<script module>
\tconst label = (n) => '#' + n;
\tconsole.assert(label(1));
</script>

<script>
\tlet { factor } = $props();
\tfunction scale(n) {
\t\treturn new Intl.NumberFormat('en').format(n * factor);
\t}
</script>

<b>{label(1)} {scale(2)} {scale(2)}</b>
`;

/** Renders two instances of each component. */
const RENDER = `import { createServer } from 'vite6';
import vue from '@vitejs/plugin-vue';
import { compile } from 'svelte/compiler';
import { render } from 'svelte/server';
import { createSSRApp } from 'vue';
import { renderToString } from 'vue/server-renderer';
const svelte = { name: 'svelte', transform: (code, id) => (id.endsWith('.svelte') ? compile(code, { generate: 'server' }).js : null) };
const server = { middlewareMode: true, ws: false, watch: null };
const vite = await createServer({ plugins: [vue(), svelte], server, cacheDir: '.vite', optimizeDeps: { noDiscovery: true } });
const [A, B] = await Promise.all(['/A.vue', '/B.svelte'].map(async (url) => (await vite.ssrLoadModule(url)).default));
for (const factor of [3, 5]) {
  const html = (await renderToString(createSSRApp(A, { factor }))) + ' ' + render(B, { props: { factor } }).body;
  console.log(html.replace(/<.*?>/g, ''));
}
await vite.close();
`;

describe('Apply beyond Node', () => {
  it('writes into Vue and Svelte components, keeps their instances apart, and takes it out again', () => {
    const files = { 'package.json': { type: 'module' }, 'A.vue': VUE, 'B.svelte': SVELTE, 'render.js': RENDER };
    // Vite cannot serve a path with a `#` in it.
    const workspace = new Workspace(files, 'memoscope apply ');
    symlinkSync(WEB_MODULES, workspace.path('node_modules'), 'junction');
    const names = ['label', 'scale', 'scale@Intl.NumberFormat'];
    const specs = ['A.vue', 'B.svelte'].flatMap((file) => names.map((name) => `${file}#${name}`));
    workspace.apply(specs);
    assert.equal(workspace.node('render.js'), lines('#1 6 6 #1 6 6', '#1 10 10 #1 10 10'));
    assert.match(workspace.read('B.svelte'), /\n\t\tconst cached = scaleCache\.lookup\(n\);\n/);
    workspace.remove(specs);
    assert.deepEqual([workspace.read('A.vue'), workspace.read('B.svelte')], [VUE, SVELTE]);
  });

  it('spells its import as Deno needs', () => {
    const source = 'function f(n: number): number { return n; }\n';
    const projects: Record<string, string>[] = [
      { 'deno.json': '{}', 'a.ts': source },
      { 'a.ts': `${source}f(Deno.pid);\n` },
      { 'a.ts': `import 'jsr:@std/assert';\nimport './other.js';\n${source}` },
    ];
    for (const files of projects) {
      const workspace = new Workspace(files);
      workspace.apply(['a.ts#f']);
      assert.match(workspace.read('a.ts'), /^import \{ MemoCache \} from '\.\/memoize\.ts'/m);
    }
  });
});
