// What a launch configuration is, and how a run is added to it. Knows js-debug's options, not the editor.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import type { Problem } from '../../protocol/report';
import { adaptToRun } from '../../runs/environment';

export interface Launch {
  type: string;
  name: string;
  request: string;
  program?: string;
  args?: string[] | string;
  runtimeExecutable?: string | null;
  runtimeArgs?: string[];
  /** What a `node-terminal` launch types into its terminal. */
  command?: string;
  /** What a browser launch opens. */
  url?: string;
  file?: string;
  cwd?: string;
  env?: Record<string, string | null>;
  envFile?: string | null;
  outFiles?: string[];
  sourceMaps?: boolean;
  preLaunchTask?: unknown;
  skipFiles?: string[];
  resolveSourceMapLocations?: string[] | null;
  attachSimplePort?: number | null;
  __pendingTargetId?: string;
}

export type LaunchKind =
  | { kind: 'node' }
  /** A browser. Its probes come from the dev server, and so does its run. */
  | { kind: 'page' }
  /** js-debug's session for a process that was started in a debug terminal. */
  | { kind: 'terminal-process' }
  | { kind: 'unreachable'; problem: Problem };

/** Memoscope's runtime calls into these, and has a `node:internal` name itself, so that this pattern skips it too. */
const NODE_INTERNALS = '<node_internals>/**';
const NODE_TYPES = /^((pwa-)?node|node-terminal|bun|deno)$/;
const BROWSER_TYPES = /^(pwa-)?(chrome|msedge|editor-browser)$|^(firefox|vscode-edge-devtools\.debug)$/;
const OTHER_RUNTIMES: [type: RegExp, name: string][] = [
  [/^(pwa-)?extensionHost$/, "VS Code's extension host"],
  [/^reactnative/, 'React Native'],
];

const ATTACH: Problem = {
  kind: 'attach',
  message:
    'The debugger attached to a program that was already running, and Memoscope must be there when it starts. ' +
    'Use a "launch" configuration, or start the program in a JavaScript Debug Terminal.',
};

const NO_DEV_SERVER: Problem = {
  kind: 'unsupported-runtime',
  message:
    'This launch opens a file, and a page gets its probes from a dev server. ' +
    'Serve the page with one, such as Vite, and give the launch its `url`.',
};

function executableName({ runtimeExecutable }: Launch): string {
  return (runtimeExecutable || 'node').replace(/^.*[\\/]|\.(exe|cmd)$/gi, '').toLowerCase();
}

/** `undefined` for what is none of Memoscope's business: other languages, and the children of a session. */
export function classify(launch: Launch): LaunchKind | undefined {
  if (launch.__pendingTargetId) return undefined;
  if (BROWSER_TYPES.test(launch.type)) {
    return launch.file || launch.url?.startsWith('file:')
      ? { kind: 'unreachable', problem: NO_DEV_SERVER }
      : { kind: 'page' };
  }
  const runtime = OTHER_RUNTIMES.find(([type]) => type.test(launch.type))?.[1];
  if (runtime) {
    const message = `This session runs in ${runtime}, which Memoscope cannot reach. Run the code in a Node test, say.`;
    return { kind: 'unreachable', problem: { kind: 'unsupported-runtime', message } };
  }
  if (!NODE_TYPES.test(launch.type)) return undefined;
  if (launch.request === 'launch') return { kind: 'node' };
  return launch.type === 'node-terminal' ? { kind: 'terminal-process' } : { kind: 'unreachable', problem: ATTACH };
}

function readIfPresent(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    // js-debug has its own message for a file that it needs.
    return undefined;
  }
}

/** `env` over `envFile`, as js-debug merges them. `null` removes a variable. */
export function configuredEnvironment(
  { env, envFile }: Launch,
  platform = process.platform,
): NonNullable<Launch['env']> {
  const fromFile = parseEnv((envFile && readIfPresent(envFile)) || '') as Record<string, string>;
  const variables = [...Object.entries(fromFile), ...Object.entries(env ?? {})];
  return Object.fromEntries(
    variables.map(([name, value]) => [platform === 'win32' ? name.toUpperCase() : name, value]),
  );
}

function scriptHasInspectFlag({ cwd = '', runtimeArgs = [] }: Launch): boolean {
  try {
    const { scripts } = JSON.parse(readIfPresent(join(cwd, 'package.json')) ?? '');
    return runtimeArgs.some((name) => String(scripts[name]).includes('--inspect-brk'));
  } catch {
    return false;
  }
}

export function asGlob(path: string): string {
  return path.replaceAll('\\', '/');
}

/** Keeps stepping out of Memoscope, and lets js-debug read the source maps of the rewritten `files`. */
export function withStepping<T extends Launch>(launch: T, dist: string, files: string[]): T {
  const { skipFiles = [], resolveSourceMapLocations: locations } = launch;
  return {
    ...launch,
    skipFiles: [...new Set([...skipFiles, NODE_INTERNALS, `${asGlob(dist)}/**`])],
    ...(locations && { resolveSourceMapLocations: [...locations, ...files.map(asGlob)] }),
  };
}

/** On macOS a terminal cuts the line with a launch's variables at 1,024 bytes. The preload sets the others itself. */
function needsOnlyNodeOptions(launch: Launch): boolean {
  const startsNode = /^(node|np[mx]|pnpm|yarn|tsx|ts-node)$/.test(executableName(launch));
  return startsNode && /^(pwa-)?node$/.test(launch.type) && !launch.attachSimplePort;
}

/** `environment` is the run's: it puts the preload before the NODE_OPTIONS that it is given. */
export function withRun<T extends Launch>(
  launch: T,
  dist: string,
  environment: (nodeOptions?: string) => Record<string, string>,
): T {
  const variables = environment(configuredEnvironment(launch).NODE_OPTIONS ?? undefined);
  const { runtimeExecutable, runtimeArgs = [], program, cwd } = launch;
  const command = [runtimeExecutable || 'node', ...runtimeArgs, ...(program ? [program] : [])];
  const { NODE_OPTIONS = '' } = adaptToRun({ command, env: variables, cwd }).env;
  const result: T & { env: NonNullable<Launch['env']> } = {
    ...launch,
    env: { ...launch.env, ...(needsOnlyNodeOptions(launch) ? {} : variables), NODE_OPTIONS },
  };
  // js-debug clears NODE_OPTIONS when it attaches by port, so the preload needs another way in.
  if (launch.attachSimplePort && /^(node|tsx)$/.test(executableName(launch))) {
    result.runtimeArgs = ['--require', join(dist, 'preload.js'), ...runtimeArgs];
  } else if (
    launch.attachSimplePort &&
    executableName(launch) === 'deno' &&
    /^(run|test|serve)$/.test(runtimeArgs[0])
  ) {
    result.runtimeArgs = runtimeArgs.toSpliced(1, 0, '--require', join(dist, 'preload.js'));
  } else if (launch.attachSimplePort || scriptHasInspectFlag(launch)) {
    result.env.npm_config_node_options = variables.NODE_OPTIONS;
  }
  return result;
}
