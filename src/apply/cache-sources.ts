import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = join(__dirname, '../cache');

/** The text of each file in src/cache. A bundle has no such folder, so esbuild.mjs embeds this value. */
export const CACHE_SOURCES: Record<string, string> = Object.fromEntries(
  readdirSync(folder).map((file) => [file, readFileSync(join(folder, file), 'utf8')]),
);
