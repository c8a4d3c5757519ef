// Applications with caches of their own, each copied out of its package into a workspace.
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../../setup.mjs';
import { copyWorkspace, install } from './programs.mjs';

const FOLDER = join(cacheFolder, 'corpus/applications');
const DRIVERS = fileURLToPath(new URL('applications', import.meta.url));

const VERSIONS = {
  '@11ty/eleventy': '3.1.8',
  bootstrap: '5.3.9',
  eslint: '9.39.1',
  fastify: '5.12.10',
  graphql: '16.16.0',
  hexo: '7.3.0',
  'hexo-generator-archive': '2.0.0',
  'hexo-generator-index': '4.0.0',
  'hexo-generator-tag': '2.0.0',
  'hexo-renderer-ejs': '2.0.0',
  'hexo-renderer-marked': '6.3.0',
  'hexo-theme-landscape': '1.1.0',
  mercurius: '16.14.2',
  stylelint: '16.26.1',
  'stylelint-config-standard': '39.0.1',
  tailwindcss: '3.4.19',
};

const APPLICATIONS = {
  eslint: {
    from: 'eslint',
    parts: ['lib', 'conf', 'messages'],
    inputs: { input: 'hexo/dist/hexo' },
    drivers: ['../programs/lint.cjs'],
  },
  stylelint: {
    from: 'stylelint',
    parts: ['lib'],
    inputs: Object.fromEntries(
      ['grid', 'reboot'].map((part) => [`input/${part}.css`, `bootstrap/dist/css/bootstrap-${part}.css`]),
    ),
    drivers: ['styles.mjs'],
  },
  tailwindcss: { from: 'tailwindcss', parts: ['lib', 'stubs'], drivers: ['utilities.cjs'] },
  eleventy: { from: '@11ty/eleventy', parts: ['src'], drivers: ['site.mjs', 'posts.cjs'] },
  hexo: { from: 'hexo', parts: ['dist'], drivers: ['blog.cjs', 'posts.cjs'] },
  mercurius: { from: 'mercurius', parts: ['index.js', 'lib', 'static'], drivers: ['api.cjs'] },
};

export const APPLICATION_NAMES = Object.keys(APPLICATIONS);

/** Gives `{ name, cwd, command }` for each. The workspaces go when this process ends. */
export function prepareApplications(names) {
  install(FOLDER, VERSIONS);
  const workspaces = join(FOLDER, `workspaces-${process.pid}`);
  process.on('exit', () => rmSync(workspaces, { recursive: true, force: true }));
  return names.map((name) => {
    const cwd = join(workspaces, name);
    const application = APPLICATIONS[name];
    copyWorkspace(cwd, application, join(FOLDER, 'node_modules'), DRIVERS);
    return { name, cwd, command: [process.execPath, basename(application.drivers[0])] };
  });
}
