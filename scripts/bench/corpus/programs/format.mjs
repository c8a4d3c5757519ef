import { createHash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { format } from './index.mjs';

const files = readdirSync('input', { recursive: true }).filter((name) => name.endsWith('.js'));
for (const file of files.sort()) {
  const text = await format(readFileSync(`input/${file}`, 'utf8'), { parser: 'babel', printWidth: 60 });
  console.log(file, createHash('sha1').update(text).digest('hex'));
}
