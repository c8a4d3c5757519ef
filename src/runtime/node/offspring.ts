// A child or a worker that is given an environment of its own would leave the run. It gets our variables
// for its start, and the preload takes them out again before its code can see them.
import childProcess from 'node:child_process';
import { basename } from 'node:path';
import workerThreads from 'node:worker_threads';
import { PLAN_VARIABLE, preloadOption } from '../../protocol/plan';
import { wrapMethod } from './wrap';

type Environment = NodeJS.ProcessEnv;
type Options = { env?: Environment | symbol; execArgv?: string[] } | undefined;

const RESTORE_VARIABLE = 'MEMOSCOPE_RESTORE';
const NODE = /^(node(js)?|np[mx]|pnpm|yarn|tsx|ts-node)(\.exe|\.cmd)?$/i;

/** Gives this thread the environment that its parent asked for. */
export function restoreEnvironment(): void {
  const asked = process.env[RESTORE_VARIABLE];
  if (!asked) return;
  for (const name of [RESTORE_VARIABLE, PLAN_VARIABLE, 'NODE_OPTIONS']) delete process.env[name];
  Object.assign(process.env, JSON.parse(asked));
}

/** Any other program would show its user the added variables. */
function startsNode(command: string): boolean {
  const [, quoted, bare = ''] = /^"(.*?)"|^(\S+)/.exec(command) ?? [];
  return command === process.execPath || NODE.test(basename(quoted ?? bare));
}

export function followOffspring(planFile: string): void {
  const preload = preloadOption(__filename);
  const missingFrom = ({ NODE_OPTIONS, [PLAN_VARIABLE]: plan }: Environment): Environment | undefined => {
    if (plan && (plan !== planFile || NODE_OPTIONS?.includes(basename(__filename)))) return undefined;
    return {
      NODE_OPTIONS: NODE_OPTIONS?.includes(preload) ? NODE_OPTIONS : `${preload} ${NODE_OPTIONS ?? ''}`,
      [PLAN_VARIABLE]: planFile,
      [RESTORE_VARIABLE]: JSON.stringify({ NODE_OPTIONS, [PLAN_VARIABLE]: plan }),
    };
  };
  const joined = (options: Options): Options => {
    const env = typeof options?.env === 'object' && options.env ? options.env : process.env;
    const missing = missingFrom(env);
    return missing ? { ...options, env: { ...env, ...missing } } : options;
  };

  wrapMethod(
    childProcess.ChildProcess.prototype,
    'spawn',
    (spawn) =>
      function (...values) {
        const options = values[0] as { file?: string; args?: string[]; envPairs?: string[] } | undefined;
        const { file = '', args = [], envPairs } = options ?? {};
        if (envPairs && startsNode(args.at(-2) === '-c' ? args.at(-1)! : file)) {
          const missing = missingFrom(Object.fromEntries(envPairs.map((pair) => pair.split(/=(.*)/s)))) ?? {};
          const kept = envPairs.filter((pair) => !Object.hasOwn(missing, pair.split('=', 1)[0]));
          options!.envPairs = [...kept, ...Object.entries(missing).map((entry) => entry.join('='))];
        }
        return spawn.apply(this, values);
      },
  );
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
    wrapMethod(
      childProcess,
      name,
      (original) =>
        function (...values) {
          const at = Array.isArray(values[1]) || (values.length > 2 && !values[1]) ? 2 : 1;
          if (typeof values[0] === 'string' && startsNode(values[0]) && typeof (values[at] ?? {}) === 'object') {
            values[at] = joined(values[at] as Options);
          }
          return original.apply(this, values);
        },
    );
  }
  workerThreads.Worker = new Proxy(workerThreads.Worker, {
    construct(target, [file, options], newTarget) {
      // Only these two make a worker read NODE_OPTIONS afresh.
      const startsAfresh = typeof options?.env !== 'symbol' && (options?.env || options?.execArgv);
      return Reflect.construct(target, [file, startsAfresh ? joined(options) : options], newTarget);
    },
  });
}
