// Runs every benchmark, each in a process of its own. `npm run bench -- NAME ARGUMENTS...` runs one.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuilt, ensureInstalled, root, run } from './setup.mjs';

const names = readdirSync(join(root, 'scripts/bench')).flatMap((file) => /^(.+)\.mjs$/.exec(file)?.[1] ?? []);
const [chosen, ...args] = process.argv.slice(2);
if (chosen && !names.includes(chosen)) {
  console.error(`No benchmark is named ${chosen}. Choose from: ${names.join(', ')}.`);
  process.exit(2);
}

ensureBuilt();
ensureInstalled(join(root, 'test/fixtures/toolchains'));
for (const name of chosen ? [chosen] : names) {
  console.log(`\n## ${name}\n`);
  try {
    // Paths among the arguments count from where the user stands.
    run(process.execPath, [join(root, `scripts/bench/${name}.mjs`), ...args], { cwd: process.env.INIT_CWD });
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
