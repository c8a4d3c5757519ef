import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync, transformSync } from 'esbuild';
import { MODULES, profile, target } from '../../support/engine';
import { nodeOf, nodesAmong } from '../../support/nodes';
import { useProjects } from '../../support/projects';
import { formsOf } from './forms';

type Format = 'commonjs' | 'module';

interface Toolchain {
  args: string[];
  formats?: Format[];
  nodes?: number[];
  /** How main.ts spells its import. */
  extension?: string;
  erasable?: boolean;
  /** The file that holds the functions, if it is not src/forms.ts. */
  file?: string;
  prepare?(root: string, format: Format): void;
  env?: Record<string, string>;
}

const ROOT_MODULES = join(__dirname, '../../../node_modules');
const TSX = join(ROOT_MODULES, 'tsx');
const COMMONJS: Format[] = ['commonjs'];
const tsc =
  (...flags: string[]) =>
  (root: string) =>
    void execFileSync(process.execPath, [join(MODULES, 'typescript/bin/tsc'), '--noCheck', ...flags], { cwd: root });
const asScript = (code: string) => `${code.replace(/^export (default )?/gm, '')}\nexports.run = run;`;
const jest = (name: string, transformer: string): Toolchain => ({
  formats: COMMONJS,
  extension: '',
  args: [
    `${MODULES}/${name}/bin/jest.js`,
    '--no-cache',
    '--config',
    JSON.stringify({ transform: { '\\.ts$': transformer } }),
  ],
});

const TOOLCHAINS: Record<string, Toolchain> = {
  tsc: { prepare: tsc(), args: ['out/main.js'] },
  'tsc for ES2015, with inline maps': {
    ...{ formats: COMMONJS, nodes: [20], args: ['out/main.js'] },
    prepare: tsc('--target', 'es2015', '--sourceMap', 'false', '--inlineSourceMap'),
  },
  tsx: { args: [`${TSX}/dist/cli.mjs`, 'src/main.ts'] },
  'ts-node': { formats: COMMONJS, extension: '', args: [`${MODULES}/ts-node/dist/bin.js`, '-T', 'src/main.ts'] },
  'ts-node/esm': { formats: ['module'], args: ['--loader', 'ts-node/esm/transpile-only', 'src/main.ts'] },
  swc: { formats: COMMONJS, extension: '', args: ['--require', '@swc-node/register', 'src/main.ts'] },
  'swc/esm': { formats: ['module'], args: ['--import', '@swc-node/register/esm-register', 'src/main.ts'] },
  'type stripping': {
    nodes: [22, 24, 26],
    formats: ['module'],
    erasable: true,
    extension: '.ts',
    args: ['src/main.ts'],
  },
  'type stripping, with require': {
    ...{ nodes: [22, 24, 26], formats: COMMONJS, erasable: true, file: 'forms.cts', args: ['main.js'] },
    prepare(root) {
      writeFileSync(join(root, 'forms.cts'), asScript(formsOf(true).source));
      writeFileSync(join(root, 'main.js'), 'require("./forms.cts").run().then(console.log);');
    },
  },
  'a minified esbuild bundle': {
    args: ['out/main.js'],
    prepare(root, type) {
      const format = type === 'module' ? 'esm' : 'cjs';
      const options = { bundle: true, minify: true, sourcemap: true, outdir: 'out', platform: 'node' } as const;
      buildSync({ ...options, format, absWorkingDir: root, entryPoints: ['src/main.ts'] });
    },
  },
  'plain JavaScript': {
    ...{ erasable: true, file: 'forms.js', args: ['main.js'] },
    prepare(root, type) {
      const { code } = transformSync(formsOf(true).source, { loader: 'ts', charset: 'utf8' });
      writeFileSync(join(root, 'forms.js'), type === 'module' ? code : asScript(code));
      const load = type === 'module' ? 'import { run } from "./forms.js";' : 'const { run } = require("./forms.js");';
      writeFileSync(join(root, 'main.js'), `${load} run().then(console.log);`);
    },
  },
  'mocha on tsc output': {
    prepare: tsc(),
    args: [`${ROOT_MODULES}/mocha/bin/mocha.js`, '--timeout=0', 'out/main.test.js'],
  },
  'mocha with tsx': {
    args: [`${ROOT_MODULES}/mocha/bin/mocha.js`, '--timeout=0', `--import=${TSX}/dist/loader.mjs`, 'src/main.test.ts'],
  },
  Vitest: { formats: ['module'], args: [`${MODULES}/vitest/vitest.mjs`, 'run', '--globals', '--no-cache'] },
  'Jest 30 with ts-jest': jest('jest', 'ts-jest'),
  'Jest 29 with swc': jest('jest29', '@swc/jest'),
};

function files({ extension = '.js', erasable = false }: Toolchain, type: Format): Record<string, string> {
  const module = type === 'module' ? 'esnext' : 'commonjs';
  const language = { target: 'es2022', module, moduleResolution: 'node', experimentalDecorators: true };
  const compilerOptions = { ...language, sourceMap: true, isolatedModules: true, outDir: 'out', types: [] };
  const load = `import { run } from './forms${extension}';\n`;
  return {
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
    '.swcrc': JSON.stringify({ jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true } } }),
    'src/forms.ts': formsOf(erasable).source,
    'src/main.ts': `${load}run().then(console.log);`,
    'src/main.test.ts': `${load}it('runs', async () => console.log(await run()));`,
  };
}

describe('toolchains', () => {
  // Vite and Node's resolver for packages both read a `#` in a path as part of a URL.
  const project = useProjects('memoscope toolchain ');

  for (const [title, toolchain] of Object.entries(TOOLCHAINS)) {
    const { formats = ['commonjs', 'module'], nodes = [20, 22, 24, 26], file = 'src/forms.ts', args, env } = toolchain;
    for (const format of formats) {
      describe(`${title}, ${format}`, () => {
        let root: string;
        before(() => {
          root = project(files(toolchain, format));
          symlinkSync(MODULES, join(root, 'node_modules'), 'junction');
          toolchain.prepare?.(root, format);
        });

        for (const major of nodesAmong(...nodes)) {
          it(`counts every form on Node ${major}`, async () => {
            const node = await nodeOf(major);
            const { counts } = formsOf(toolchain.erasable ?? false);
            const targets = Object.keys(counts).map((name) => target(root, `${file}#${name}`));
            const { report, stdout, stderr, code } = await profile(root, { targets, node, args, env });
            assert.equal(code, 0, stderr + stdout);
            assert.match(stdout, /\[\[true,true,6765,3000,0,0,\[2,3\],2,2,4,.*\],\[1,1,1,1,0,1,1\]\]/);
            const found = report.functions.map((fn) => [fn.name, fn.problem?.message ?? [fn.hits, fn.misses]]);
            assert.deepEqual(Object.fromEntries(found), counts);
          });
        }
      });
    }
  }
});
