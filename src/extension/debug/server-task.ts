// A dev server that is the `preLaunchTask` of a browser launch. VS Code lets no extension add a variable to a task that
// it starts, so Memoscope starts a copy instead. Adding the variables to all terminals for a moment would not do: VS
// Code then restarts the tasks that are running.
import * as vscode from 'vscode';

const DEFAULT_BUILD_TASK = '${defaultBuildTask}';

type Environment = (nodeOptions?: string) => Record<string, string>;
type Execution = vscode.ShellExecution | vscode.ProcessExecution;

/** The tasks behind a `preLaunchTask`: those that end, in their order, and those that run on. */
export interface LaunchTasks {
  preparations: vscode.Task[];
  servers: vscode.Task[];
}

function hasProcess(execution: vscode.Task['execution']): execution is Execution {
  return execution instanceof vscode.ShellExecution || execution instanceof vscode.ProcessExecution;
}

/** `name` is a label, or an object with a task's type and fields. */
function isNamed(task: vscode.Task, name: unknown): boolean {
  if (name === DEFAULT_BUILD_TASK) return task.group?.id === vscode.TaskGroup.Build.id && task.group.isDefault === true;
  if (typeof name === 'string') return [task.name, `${task.source}: ${task.name}`].includes(name);
  return Object.entries(Object(name)).every(([field, value]) => task.definition[field] === value);
}

/** The API leaves out `dependsOn`, so it is read from tasks.json. */
function dependenciesOf(task: vscode.Task, folder: vscode.WorkspaceFolder | undefined): unknown[] {
  const configured = vscode.workspace.getConfiguration('tasks', folder).get<Record<string, unknown>[]>('tasks') ?? [];
  const { type, script } = task.definition;
  const entry = configured.find((each) =>
    each.label ? each.label === task.name : each.type === type && each.script === script,
  );
  return [entry?.dependsOn ?? []].flat();
}

/** `undefined` unless the task, or one that it depends on, is a process that runs on in the background. */
export async function findLaunchTasks(
  folder: vscode.WorkspaceFolder | undefined,
  preLaunchTask: unknown,
): Promise<LaunchTasks | undefined> {
  const isHere = ({ scope }: vscode.Task): boolean => typeof scope !== 'object' || scope.index === folder?.index;
  const known = (await vscode.tasks.fetchTasks()).filter(isHere);
  const seen = new Set<vscode.Task>();
  const visit = (name: unknown): LaunchTasks => {
    const task = known.find((each) => isNamed(each, name));
    if (!task || seen.has(task)) return { preparations: [], servers: [] };
    seen.add(task);
    const earlier = dependenciesOf(task, folder).map(visit);
    const servers = earlier.flatMap((each) => each.servers);
    const isServer = task.isBackground && hasProcess(task.execution);
    // VS Code runs such a task's dependencies itself.
    if (!isServer && servers.length === 0) return { preparations: [task], servers };
    return {
      preparations: earlier.flatMap((each) => each.preparations),
      servers: isServer ? [...servers, task] : servers,
    };
  };
  const found = visit(preLaunchTask);
  return found.servers.length > 0 ? found : undefined;
}

function withEnvironment(execution: Execution, environment: Environment): Execution {
  const own = execution.options?.env;
  const options = {
    ...execution.options,
    env: { ...own, ...environment(own?.NODE_OPTIONS ?? process.env.NODE_OPTIONS) },
  };
  if (execution instanceof vscode.ProcessExecution) {
    return new vscode.ProcessExecution(execution.process, execution.args, options);
  }
  const { commandLine, command, args } = execution;
  return commandLine
    ? new vscode.ShellExecution(commandLine, options)
    : new vscode.ShellExecution(command, args, options);
}

export function copyUnderRun(task: vscode.Task, environment: Environment): vscode.Task {
  const execution = withEnvironment(task.execution as Execution, environment);
  const type = execution instanceof vscode.ShellExecution ? 'shell' : 'process';
  const scope = task.scope ?? vscode.TaskScope.Workspace;
  const copy = new vscode.Task({ type }, scope, task.name, 'Memoscope', execution, task.problemMatchers);
  return Object.assign(copy, { isBackground: true, presentationOptions: task.presentationOptions });
}

export interface RunningTask {
  /** Its exit code, if it ended by itself. */
  ended: Promise<number | undefined>;
  stop(): Promise<void>;
}

function watch(execution: vscode.TaskExecution): RunningTask {
  const ended = new Promise<number | undefined>((resolve) => {
    let code: number | undefined;
    const listeners = vscode.Disposable.from(
      vscode.tasks.onDidEndTaskProcess((event) => event.execution === execution && (code = event.exitCode)),
      vscode.tasks.onDidEndTask((event) => {
        if (event.execution !== execution) return;
        listeners.dispose();
        resolve(code);
      }),
    );
  });
  const stop = async (): Promise<void> => {
    execution.terminate();
    await ended;
  };
  return { ended, stop };
}

export async function startTask(task: vscode.Task): Promise<RunningTask> {
  return watch(await vscode.tasks.executeTask(task));
}

/** Those of the tasks that VS Code is running as the user wrote them. */
export function runningOriginals(tasks: vscode.Task[]): RunningTask[] {
  const isOneOf = ({ name, source }: vscode.Task): boolean =>
    tasks.some((task) => task.name === name && task.source === source);
  return vscode.tasks.taskExecutions.filter(({ task }) => isOneOf(task)).map(watch);
}
