import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Call inside `describe`. The result writes files into a new folder, which goes when the suite ends. */
export function useProjects(prefix = 'memoscope #1 '): (files: Record<string, string | Buffer>) => string {
  const folders: string[] = [];
  after(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));
  return (files) => {
    const root = realpathSync(mkdtempSync(join(tmpdir(), prefix)));
    folders.push(root);
    for (const [name, contents] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), contents);
    }
    return root;
  };
}
