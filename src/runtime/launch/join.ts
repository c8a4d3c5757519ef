// Keeps a command under a run although it sets NODE_OPTIONS itself, and keeps our NODE_OPTIONS from harming it.
import { basename } from 'node:path';
import type { Circumstance } from '../../protocol/journal';
import { OTHER_RUNTIMES, PLAN_VARIABLE, type OtherRuntime } from '../../protocol/plan';
import { PlanFile } from '../loader/plan';
import { optionsInEnvFiles, preloadPath, requireOption, splitOptions } from './node-options';
import { shellQuoted, simpleCommands } from './shell';

type Environment = NodeJS.ProcessEnv;

export interface Launch {
  /** The program and its arguments. */
  command: string[];
  env: Environment;
  cwd?: string;
}

const ASSIGNMENT = 'NODE_OPTIONS=';

export function programName(path: string): string {
  return basename(path.replaceAll('\\', '/'))
    .toLowerCase()
    .replace(/\.(exe|cmd)$/, '');
}

function isNode(program: string): boolean {
  return program === process.execPath || /^node(js)?$/.test(programName(program));
}

/** Where a shell's script stands in its command, or -1. */
export function scriptIndex(command: string[]): number {
  const name = programName(command[0]);
  const flag = name === 'cmd' ? /^\/c$/i : /^(ba|da|z|k|a)?sh$/.test(name) ? /^-[a-z]*c$/ : undefined;
  const at = flag ? command.findIndex((word) => flag.test(word)) + 1 : 0;
  const index = command[at] === '--' ? at + 1 : at;
  return at > 0 && index < command.length ? index : -1;
}

/** Under Node's permission model the preload may not be read, which would end the program. */
function restrictsPermissions([program, ...args]: string[], nodeOptions?: string): boolean {
  const flags = [...(isNode(program) ? args : []), ...splitOptions(nodeOptions)];
  return flags.includes('--permission') || flags.includes('--experimental-permission');
}

/** As opposed to installing packages, or to a script of the package, which may well start Node. */
function runsItself(runtime: OtherRuntime, args: string[]): boolean {
  const [verb = '', file = ''] = args.filter((word) => !word.startsWith('-'));
  const verbs = runtime === 'deno' ? ['run', 'test', 'serve', 'bench'] : ['test'];
  return verbs.includes(verb) || /\.[cm]?[jt]sx?$/.test(verb === 'run' ? file : verb);
}

export class Joiner {
  /** The part of NODE_OPTIONS that puts a process under the run. */
  readonly option: string;

  constructor(
    private readonly preloadFile: string,
    readonly planFile: string,
  ) {
    this.option = requireOption(preloadPath(preloadFile, planFile));
  }

  /** Whether NODE_OPTIONS loads the preload, in whatever spelling a tool has passed it on. */
  isIn(nodeOptions: string | undefined): boolean {
    const path = preloadPath(this.preloadFile, this.planFile);
    return splitOptions(nodeOptions).some((word) => word.endsWith(path));
  }

  /** The variables that put a program under the run. The user's own NODE_OPTIONS are kept. */
  variables(nodeOptions = ''): { NODE_OPTIONS: string } & Record<string, string> {
    return {
      NODE_OPTIONS: this.isIn(nodeOptions) ? nodeOptions : `${this.option} ${nodeOptions}`.trim(),
      [PLAN_VARIABLE]: this.planFile,
    };
  }

  /** BUN_OPTIONS with the preload, since Bun takes none from NODE_OPTIONS. Only quotes around the whole flag work. */
  bunOptions(own = ''): string {
    const option = `"--preload=${this.preloadFile.replaceAll('\\', '/')}"`;
    return own.includes(option) ? own : `${option} ${own}`.trim();
  }

  /** NODE_OPTIONS as it would be without the run. */
  without(nodeOptions = ''): string {
    return nodeOptions.replace(`${this.option} `, '').replace(this.option, '');
  }

  /** Takes a launch whose environment has the run's variables. */
  adapt(launch: Launch): Launch {
    const { command, env, cwd } = launch;
    const own = this.without(env.NODE_OPTIONS);
    if (restrictsPermissions(command, own)) {
      this.note('permission');
      return { ...launch, env: { ...env, NODE_OPTIONS: own } };
    }
    this.noteOtherRuntime(command);
    const at = scriptIndex(command);
    if (at >= 0) {
      const isCmd = programName(command[0]) === 'cmd';
      const script = isCmd
        ? command[at].replace(/(?<=(^|[&|("])\s*set\s+"?NODE_OPTIONS=)/gi, () => `${this.option} `)
        : this.adaptScript(command[at], own, cwd);
      return { ...launch, command: command.with(at, script) };
    }
    if (programName(command[0]) === 'env') {
      const joined = (word: string): string => ASSIGNMENT + this.variables(word.slice(ASSIGNMENT.length)).NODE_OPTIONS;
      return { ...launch, command: command.map((word) => (word.startsWith(ASSIGNMENT) ? joined(word) : word)) };
    }
    const fromFile = !own && isNode(command[0]) && optionsInEnvFiles(command, cwd);
    return fromFile ? { ...launch, env: { ...env, ...this.variables(fromFile) } } : launch;
  }

  /** `own` is the user's NODE_OPTIONS. */
  private adaptScript(script: string, own: string, cwd?: string): string {
    let adapted = script;
    const insert = (at: number, text: string): string => (adapted = adapted.slice(0, at) + text + adapted.slice(at));
    for (const { assignments, words } of simpleCommands(script).reverse()) {
      const assigned = assignments.findLast(({ raw }) => raw.startsWith(ASSIGNMENT));
      const command = words.map(({ text }) => text);
      if (command.length > 0) this.noteOtherRuntime(command);
      // After `exec`, an assignment would be taken for the program.
      const assign = (options: string): string => insert(words[0].start, `env ${ASSIGNMENT}${shellQuoted(options)} `);
      if (restrictsPermissions([command[0] ?? '', ...command.slice(1)], assigned?.text.slice(ASSIGNMENT.length))) {
        this.note('permission');
        if (!assigned) assign(own);
      } else if (assigned) {
        // The shell joins adjacent pieces into one word, however the rest is quoted.
        const keepsOurs = /\$\{?NODE_OPTIONS/.test(assigned.raw);
        if (!keepsOurs) insert(assigned.start + ASSIGNMENT.length, shellQuoted(`${this.option} `));
      } else if (!own && !script.includes(ASSIGNMENT) && command.length > 0 && isNode(command[0])) {
        const fromFile = optionsInEnvFiles(command, cwd);
        if (fromFile) assign(this.variables(fromFile).NODE_OPTIONS);
      }
    }
    return adapted;
  }

  /** Bun or Deno may be unable to join, and then unable to say so. */
  private noteOtherRuntime([program, ...args]: string[]): void {
    const runtime = OTHER_RUNTIMES.find((name) => name === programName(program));
    if (!runtime || !runsItself(runtime, args)) return;
    this.note(runtime);
    if (args.some((word) => word.startsWith('--coverage'))) this.note('coverage');
  }

  private note(circumstance: Circumstance): void {
    const planFile = new PlanFile(this.planFile);
    planFile.read();
    planFile.note({ kind: 'circumstance', circumstance });
  }
}
