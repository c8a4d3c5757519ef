import assert from 'node:assert/strict';
import { join, relative } from 'node:path';
import { entryFiles } from '../../../src/extension/analysis/entries';
import { ModuleResolver } from '../../../src/safety/modules/resolver';
import { ImportGraph } from '../../../src/source/import-graph';
import { useProjects } from '../../support/projects';

const FILES = {
  'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
  'lib/price.ts': 'export const price = 1; export type Price = number;',
  'lib/index.ts': `export * from './price.js';`,
  'main.ts': `import { price } from './lib'; console.log(price);`,
  'aliased.ts': 'const { price } = await import(`@/price`);',
  'lib/bin/run.cjs': `console.log(require('..'));`,
  'typed.ts': `import type { Price } from './lib/price'; console.log(1);`,
  'other/price.ts': `import '../other/price';`,
};

describe('the import graph', () => {
  const project = useProjects();
  let root: string;
  let files: string[];
  const names = (paths: Iterable<string>) => [...paths].map((path) => relative(root, path).replaceAll('\\', '/'));
  beforeEach(() => {
    root = project(FILES);
    files = Object.keys(FILES).flatMap((name) => (name.endsWith('.json') ? [] : join(root, name)));
  });

  it('finds importers through aliases, indexes and folders, the nearest first', () => {
    const resolver = new ModuleResolver();
    const graph = new ImportGraph(files, {
      textOf: (file) => FILES[names([file])[0]],
      resolve: (...request) => resolver.resolve(...request),
    });
    assert.deepEqual(names(graph.reaching([files[0]])), [
      'lib/price.ts',
      'lib/index.ts',
      'aliased.ts',
      'typed.ts',
      'main.ts',
      'lib/bin/run.cjs',
    ]);
  });

  it('leads to the programs that load a file, and not to those that take only a type', () => {
    assert.deepEqual(names(entryFiles(files[0], files)), ['main.ts', 'lib/bin/run.cjs']);
  });
});
