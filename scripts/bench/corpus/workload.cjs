// What the workloads share: seeded choices, and a checksum of all that the library returned. It is installed as a
// package, so that it is not among the code that is profiled.
const { mkdirSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { dirname, join } = require('node:path');

/** Asks for the second workload, which no search sees. */
const unseen = process.argv[2] === 'unseen';
let seed = unseen ? 19991231 : 20240229;
let checksum = 0;

/** A whole number from 0 to `limit - 1`. */
function below(limit) {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return Math.floor((seed / 2 ** 32) * limit);
}

const pick = (items) => items[below(items.length)];

/** Early items come far more often than late ones, as in real traffic. */
const popular = (items) => items[below(1 + below(1 + below(items.length)))];

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function record(value) {
  const text = String(value);
  checksum = (Math.imul(checksum, 31) + text.length) | 0;
  for (let index = 0; index < text.length; index += unseen ? 1 : 7)
    checksum = (Math.imul(checksum, 31) + text.charCodeAt(index)) | 0;
}

/** Writes these files into a new folder, which goes when the process ends. */
function project(files) {
  const root = mkdtempSync(join(tmpdir(), 'workload-'));
  process.on('exit', () => {
    process.chdir(__dirname);
    rmSync(root, { recursive: true });
  });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return root;
}

const report = () => console.log(`checksum ${(checksum >>> 0).toString(16)}`);

module.exports = { unseen, below, pick, popular, times, project, record, report };
