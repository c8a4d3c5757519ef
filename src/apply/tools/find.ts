// The formatter and the linter that a project uses, run as the project's own scripts would run them.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ancestors } from '../project';
import { readFromDisk } from '../read-file';

const TOOLS = {
  prettier: { package: 'prettier', config: /^(\.prettierrc|prettier\.config)(\.\w+)?$/, field: 'prettier' },
  eslint: { package: 'eslint', config: /^(eslint\.config\.\w+|\.eslintrc(\.\w+)?)$/, field: 'eslintConfig' },
  biome: { package: '@biomejs/biome', config: /^\.?biome\.jsonc?$/, field: 'biome' },
};
/** A linter that needs types loads the whole project first. */
const TIMEOUT_MS = 60_000;

export type ToolName = keyof typeof TOOLS;

export interface Tool {
  name: ToolName;
  /** Gives `undefined` if it could not run to its end. */
  run(args: string[], input?: string): { stdout: string; code: number } | undefined;
}

interface Manifest {
  bin?: string | Record<string, string>;
  dependencies?: object;
  devDependencies?: object;
}

function manifestIn(folder: string): Manifest {
  try {
    return JSON.parse(readFromDisk(join(folder, 'package.json'))?.trim() ?? '{}') ?? {};
  } catch {
    return {};
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The tool, if it is installed for the file and the project asks for it. Another package may have installed it too. */
export function toolFor(name: ToolName, file: string): Tool | undefined {
  const { package: id, config, field } = TOOLS[name];
  const installed = ancestors(file)
    .map((folder) => join(folder, 'node_modules', id))
    .find((folder) => manifestIn(folder).bin);
  if (!installed) return undefined;
  const isConfiguredIn = (folder: string): boolean =>
    field in manifestIn(folder) || namesIn(folder).some((each) => config.test(each));
  const isDeclaredIn = (folder: string): boolean =>
    id in { ...manifestIn(folder).dependencies, ...manifestIn(folder).devDependencies };
  const cwd = ancestors(file).find(isConfiguredIn) ?? ancestors(file).find(isDeclaredIn);
  if (!cwd || file.startsWith(dirname(installed))) return undefined;
  const { bin } = manifestIn(installed);
  const script = join(installed, typeof bin === 'string' ? bin : bin![name]);
  // In the editor, this process is Electron.
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  return {
    name,
    run(args, input) {
      const options = {
        cwd,
        env,
        input,
        encoding: 'utf8',
        timeout: TIMEOUT_MS,
        maxBuffer: Infinity,
        windowsHide: true,
      } as const;
      const { stdout, status } = spawnSync(process.execPath, [script, ...args], options);
      return status === null ? undefined : { stdout, code: status };
    },
  };
}
