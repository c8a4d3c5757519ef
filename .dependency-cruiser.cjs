// What each folder of src may import. Anything else, and any new cycle, fails `npm run lint`.
const { devDependencies } = require('./package.json');

const NODE = 'node';
const SOURCE = ['cache', 'protocol', 'present', 'libraries', 'source'];
const ENGINE = [...SOURCE, 'safety', 'apply', 'advice', 'collector', 'reports', 'runs'];
const IN_PROGRAM = ['cache', 'protocol', 'runtime/audit', 'runtime/core', 'runtime/loader'];

/** Other folders, packages, and `NODE` for Node's own modules. */
const MAY_IMPORT = {
  cache: [],
  protocol: ['valibot', 'birpc'],
  present: ['protocol'],
  libraries: [],
  source: ['protocol', 'libraries', NODE, '@babel/parser', '@babel/types'],
  instrument: [...SOURCE, '@babel/types', '@jridgewell/sourcemap-codec', '@jridgewell/trace-mapping', 'magic-string'],
  safety: [...SOURCE, NODE, '@babel/types', 'enhanced-resolve', 'get-tsconfig'],
  apply: [
    ...SOURCE,
    'safety',
    NODE,
    '@babel/types',
    'diff',
    'magic-string',
    'picomatch',
    'enhanced-resolve',
    'get-tsconfig',
    'typescript',
  ],
  advice: ['protocol', 'present'],
  'runtime/audit': ['protocol', 'libraries', 'runtime/core'],
  'runtime/core': ['cache', 'protocol', 'runtime/audit'],
  'runtime/loader': [...IN_PROGRAM, 'source', 'instrument', NODE, '@jridgewell/trace-mapping'],
  'runtime/launch': ['protocol', 'runtime/loader', NODE],
  'runtime/browser': IN_PROGRAM,
  'runtime/dev-server': ['protocol', 'runtime/loader', NODE, 'ws', '@jridgewell/sourcemap-codec'],
  'runtime/node': [...IN_PROGRAM, 'runtime/launch', 'runtime/dev-server', 'source', 'instrument', NODE],
  'runtime/bun': [...IN_PROGRAM, 'runtime/node', 'instrument', NODE],
  'runtime/deno': [...IN_PROGRAM, 'runtime/node', NODE],
  collector: [...SOURCE, 'safety', 'advice', NODE, 'valibot', 'picomatch'],
  reports: [...SOURCE, NODE, 'valibot'],
  runs: [...ENGINE, 'instrument', 'runtime/launch', NODE, '@jridgewell/trace-mapping', 'cross-spawn'],
  cli: [...ENGINE, NODE, 'commander', 'cross-spawn', 'diff', 'fastest-levenshtein'],
  extension: [...ENGINE, NODE, 'vscode', 'valibot', 'typescript', 'get-tsconfig', 'picomatch', '@babel/types'],
  webview: ['protocol', 'present', 'valibot', 'preact', 'd3-scale', 'd3-shape'],
};

function destination(name) {
  if (name === NODE) return { dependencyTypes: ['core'] };
  if (name === 'vscode') return { path: '(^|/)vscode(/|$)' };
  return { path: name in devDependencies ? `(^|node_modules/)(@types/)?${name}(/|$)` : `^src/${name}/` };
}

module.exports = {
  allowed: [
    ...Object.entries(MAY_IMPORT).flatMap(([folder, names]) =>
      [folder, ...names].map((name) => ({ from: { path: `^src/${folder}/` }, to: destination(name) })),
    ),
    { from: { path: '^src/cli/' }, to: { path: '^package\\.json$' } },
  ],
  allowedSeverity: 'error',
  forbidden: [
    {
      name: 'no-cycle',
      comment: "Only the evaluator's own recursion may form one.",
      severity: 'error',
      from: { pathNot: '^src/safety/evaluate/' },
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
