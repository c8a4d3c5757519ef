// Changes in which a package's maintainers added a cache, each as the releases before and after it, beside a workload
// from history/. The kinds are model-labelled. Nothing is tuned on a `heldOut` change.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { chosenAmong, dropSourceMap, install, makeWorkspace } from './packages.mjs';

const ESLINT = 'eslint@7.32.0';

/** `name` is also the package's, unless that is given. `needs` are the workload's other packages. */
const CHANGES = [
  { name: 'semver', kind: 'pure function', releases: ['7.3.2', '7.3.3'] },
  { name: 'hosted-git-info', kind: 'pure function', releases: ['2.4.2', '2.5.0'] },
  { name: 'postcss-merge-rules', kind: 'pure function', releases: ['4.0.2', '4.0.3'] },
  { name: 'string-width', kind: 'constant', releases: ['7.0.0', '7.1.0'] },
  { name: 'eslint-plugin-jest', kind: 'object', releases: ['26.8.2', '26.8.3'], needs: [ESLINT] },
  { name: 'postcss-custom-properties', kind: 'object', releases: ['13.0.0', '13.1.0'], needs: ['postcss@8.4.21'] },
  { name: 'browserslist', kind: 'files', releases: ['1.7.7', '2.0.0'] },
  { name: 'eslint-plugin-import', kind: 'files', releases: ['2.22.1', '2.23.4'], needs: [ESLINT] },
  { name: 'eslint-plugin-react', kind: 'files', releases: ['7.20.0', '7.20.6'], needs: [ESLINT] },
  { name: 'i18next', kind: 'instance', releases: ['23.12.3', '23.13.0'] },
  { name: 'pdfkit', kind: 'instance', releases: ['0.8.1', '0.8.2'], needs: ['dejavu-fonts-ttf@2.37.3'] },
  { name: 'hyphenate-style-name', kind: 'pure function', releases: ['1.0.1', '1.0.2'], heldOut: true },
  { name: 'dayjs', kind: 'pure function', releases: ['1.8.36', '1.9.0'], heldOut: true },
  { name: 'hepburn', kind: 'constant', releases: ['1.2.0', '1.2.1'], heldOut: true },
  {
    name: 'html-eslint',
    package: '@html-eslint/eslint-plugin',
    kind: 'object',
    releases: ['0.42.0', '0.43.0'],
    needs: [ESLINT],
    heldOut: true,
  },
  { name: 'acorn', kind: 'pure function', releases: ['8.10.0', '8.11.2'], heldOut: true },
];

function workspaceOf(modules, release, workload, cwd) {
  makeWorkspace({ modules, name: release, workload }, cwd);
  const files = readdirSync(join(cwd, 'lib'), { recursive: true, withFileTypes: true });
  for (const file of files.filter((each) => each.isFile() && /\.[cm]?js$/.test(each.name)))
    dropSourceMap(join(file.parentPath, file.name));
  return cwd;
}

export function changesNamed(names) {
  return chosenAmong(CHANGES, names);
}

/** Makes a workspace under `folder` for each of the two releases. */
export function prepare({ name, package: published = name, releases, needs = [] }, folder) {
  const aliases = ['before', 'after'];
  const specs = aliases.map((alias, index) => `${alias}@npm:${published}@${releases[index]}`);
  const modules = install('history', name, [...specs, ...needs]);
  return aliases.map((alias) => workspaceOf(modules, alias, `history/${name}.cjs`, join(folder, name, alias)));
}
