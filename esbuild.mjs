// Builds dist/. `node esbuild.mjs cli preload` builds only the named bundles.
import { build } from 'esbuild';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { require as requireTypeScript } from 'tsx/cjs/api';
import { thirdPartyNotices } from './scripts/notices.mjs';

const root = dirname(fileURLToPath(import.meta.url));
const node = { platform: 'node', target: 'node20', format: 'cjs', mainFields: ['module', 'main'] };

// A debug terminal's skipFiles cannot be added to. Under this name, stepping skips a script along with Node's own.
const unstepped = (name) => ({ ...node, footer: { js: `//# sourceURL=node:internal/memoscope/${name}` } });

// `ws` would otherwise look for its native add-ons among the user's packages.
const withoutAddons = { 'process.env.WS_NO_BUFFER_UTIL': 'true', 'process.env.WS_NO_UTF_8_VALIDATE': 'true' };

// One bundle for each process or thread, and for each part that loads lazily.
const bundles = {
  cli: { ...node, entryPoints: ['src/cli/main.ts'], banner: { js: '#!/usr/bin/env node' } },
  'all-commands': { ...node, entryPoints: ['src/cli/all-commands.ts'] },
  'profiling-commands': { ...node, entryPoints: ['src/cli/profiling-commands.ts'] },
  collector: { ...node, entryPoints: ['src/collector/thread.ts'] },
  safety: { ...node, entryPoints: ['src/safety/thread.ts'] },
  preload: { ...unstepped('preload'), entryPoints: ['src/runtime/node/preload.ts'] },
  hooks: { ...unstepped('hooks'), entryPoints: ['src/runtime/node/hooks.ts'] },
  bun: { ...node, entryPoints: ['src/runtime/bun/hooks.ts'], external: ['bun:test'] },
  deno: { ...unstepped('deno'), entryPoints: ['src/runtime/deno/hooks.ts'] },
  'before-debugger': { ...node, entryPoints: ['src/runtime/deno/before-debugger.ts'] },
  probes: { ...unstepped('probes'), entryPoints: ['src/runtime/node/probes.ts'] },
  loader: { ...unstepped('loader'), entryPoints: ['src/runtime/node/loader.ts'] },
  'loader-entry': {
    entryPoints: ['src/runtime/node/loader-entry.ts'],
    ...node,
    format: 'esm',
    outfile: 'dist/loader.mjs',
  },
  'dev-server': { ...unstepped('dev-server'), entryPoints: ['src/runtime/dev-server/pages.ts'], define: withoutAddons },
  page: { entryPoints: ['src/runtime/browser/main.ts'], target: 'es2022', minify: true },
  sidecar: { ...node, entryPoints: ['src/runtime/node/sidecar.ts'] },
  rewriter: { ...unstepped('rewriter'), entryPoints: ['src/instrument/index.ts'], minify: true },
  'rewriter-process': { ...node, entryPoints: ['src/runtime/node/rewriter-process.ts'] },
  extension: { ...node, entryPoints: ['src/extension/main.ts'], external: ['vscode'] },
  analysis: { ...node, entryPoints: ['src/extension/analysis/thread.ts'] },
  comparison: { ...node, entryPoints: ['src/extension/timing/thread.ts'] },
  transpile: { ...node, entryPoints: ['src/extension/transpile/main.ts'] },
  typescript: { ...node, entryPoints: ['node_modules/typescript/lib/typescript.js'], minify: true },
  webview: { entryPoints: ['src/webview/main.tsx'], target: 'es2022', minify: true },
  styles: { entryPoints: ['src/webview/styles/index.css'], outfile: 'dist/webview.css', loader: { '.ttf': 'dataurl' } },
};

// Apply copies the text of src/cache, which an installed bundle cannot read from disk.
const embedded = new Map();

/** The helper goes into other projects, so it is formatted by Prettier's defaults and not by ours. */
async function formattedAsJson(sources) {
  const { format } = await import('prettier');
  for (const [spelling, texts] of Object.entries(sources.HELPER_SOURCES)) {
    const filepath = spelling === 'typescript' ? 'memoize.ts' : 'memoize.js';
    for (const file of Object.keys(texts)) texts[file] = await format(texts[file], { filepath });
  }
  return JSON.stringify(sources);
}

function cacheSourcesAt(path) {
  if (!embedded.has(path)) embedded.set(path, formattedAsJson({ ...requireTypeScript(path, import.meta.url) }));
  return embedded.get(path);
}

const embedCacheSources = {
  name: 'embed-cache-sources',
  setup: ({ onLoad }) =>
    onLoad({ filter: /[\\/]cache-sources\.ts$/ }, async ({ path }) => ({
      contents: await cacheSourcesAt(path),
      loader: 'json',
    })),
};

// esbuild would copy the editor's whole API for each file that imports it, which took a third of the activation.
const shareEditorApi = {
  name: 'share-editor-api',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^vscode$/, namespace: 'file' }, ({ path }) => ({ path, namespace: 'shared' }));
    onLoad({ filter: /^vscode$/, namespace: 'shared' }, () => ({ contents: "export * from 'vscode';" }));
  },
};

// As CommonJS the parser is wrapped in a function, which V8 reads twice. That costs a program's start 20 ms.
const unwrapParser = {
  name: 'unwrap-parser',
  setup: ({ onLoad }) =>
    onLoad({ filter: /@babel[\\/]parser[\\/]lib[\\/]index\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8')
        .replace(/Object\.defineProperty\(exports, '__esModule', \{[^}]*\}\);/, '')
        .replace(/^exports\.(\w+) = (\w+);$/gm, 'export { $2 as $1 };'),
    })),
};

// A program that is being debugged may load a bundle at any moment, so it must never see half of one.
function replaceFile(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, contents, { mode: path.endsWith('cli.js') ? 0o755 : 0o644 });
  renameSync(draft, path);
}

async function buildBundle(name) {
  if (!bundles[name]) throw new Error(`No bundle is named ${name}.`);
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    bundle: true,
    write: false,
    metafile: true,
    logLevel: 'warning',
    outfile: `dist/${name}.js`,
    plugins: [embedCacheSources, unwrapParser, shareEditorApi],
    ...bundles[name],
  });
  for (const { path, contents } of outputFiles) replaceFile(path, contents);
  return metafile;
}

const names = process.argv.slice(2);
const results = await Promise.allSettled((names.length > 0 ? names : Object.keys(bundles)).map(buildBundle));
for (const result of results) {
  if (result.status === 'fulfilled') continue;
  if (!result.reason.errors) console.error(result.reason.message);
  process.exitCode = 1;
}
if (names.length === 0 && !process.exitCode) {
  const metafiles = results.map(({ value }) => value);
  replaceFile(join(root, 'dist/THIRD-PARTY-NOTICES.txt'), Buffer.from(thirdPartyNotices(root, metafiles)));
}
