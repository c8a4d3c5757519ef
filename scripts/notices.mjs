// The licences of the packages whose code is in the bundles, from esbuild's record of what went into each.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LEGAL_FILE = /^(licen[cs]e|copying|notice|thirdpartynotice)/i;
const RULE = '='.repeat(80);

/** The names of the bundles that hold code of each package, by the package's folder. */
function bundlesByPackage(metafiles) {
  const found = new Map();
  for (const [output, { inputs }] of metafiles.flatMap(({ outputs }) => Object.entries(outputs))) {
    for (const [input, { bytesInOutput }] of Object.entries(inputs)) {
      const folder = PACKAGE_FOLDER.exec(input)?.[0];
      if (folder && bytesInOutput > 0) found.set(folder, (found.get(folder) ?? new Set()).add(basename(output)));
    }
  }
  return found;
}

function noticeOf(folder, bundles) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => LEGAL_FILE.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, and has no licence file to ship with it.`);
  const texts = files.sort().map((file) => readFileSync(join(folder, file), 'utf8').replaceAll('\r\n', '\n').trim());
  return [`${name} ${version} (${license})\nIn: ${[...bundles].sort().join(', ')}\n${RULE}`, ...texts].join('\n\n');
}

export function thirdPartyNotices(root, metafiles) {
  const notices = [...bundlesByPackage(metafiles)].map(([folder, bundles]) => noticeOf(join(root, folder), bundles));
  const heading = "Memoscope's bundles hold code from the following packages, under these terms.";
  return `${[heading, ...notices.sort()].join(`\n\n${RULE}\n`)}\n`;
}
