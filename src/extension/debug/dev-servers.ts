import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { plain } from '../notify';
import { searchOf, type RunRecord } from '../runs/history';
import { isServed } from './browser-launch';
import type { Origin, RunController } from './run-controller';
import {
  copyUnderRun,
  findLaunchTasks,
  runningOriginals,
  startTask,
  type LaunchTasks,
  type RunningTask,
} from './server-task';

const POLL_MS = 100;

type PageOrigin = Origin & Required<Pick<Origin, 'launch'>>;

/** Starts the dev server of a browser launch under a run, which lasts as long as the server does. */
export class DevServers {
  private readonly running = new Map<RunRecord, { tasks: RunningTask[]; finished: Promise<void> }>();

  constructor(private readonly controller: RunController) {}

  /**
   * Does the work of the launch's `preLaunchTask`, if that starts a server which is not running yet.
   * `undefined` leaves the task to VS Code.
   */
  async start(origin: PageOrigin): Promise<RunRecord | undefined> {
    const { folder, configuration } = origin.launch;
    const known = this.recordOf(origin.launch);
    if (known && origin.search === searchOf(known)) return known;
    if (known) await this.stop(known);
    const tasks = configuration.preLaunchTask && (await findLaunchTasks(folder, configuration.preLaunchTask));
    if (!tasks || runningOriginals(tasks.servers).length > 0 || (await isServed(configuration))) return undefined;
    for (const task of tasks.preparations) {
      const code = await (await startTask(task)).ended;
      if (code) throw new TaskFailure(task.name, code);
    }
    return this.startServers(origin, tasks);
  }

  /** Stops the tasks of a run, or the task that its launch would have started had that not been running. */
  async stop(record: RunRecord): Promise<void> {
    const { launch, serverOutside } = record;
    const own = this.running.get(record);
    const preLaunchTask = serverOutside && launch?.configuration.preLaunchTask;
    const outside = preLaunchTask ? await findLaunchTasks(launch.folder, preLaunchTask) : undefined;
    const tasks = own?.tasks ?? runningOriginals(outside?.servers ?? []);
    await Promise.all(tasks.map((task) => task.stop()));
    await own?.finished;
  }

  withId(id: unknown): RunRecord | undefined {
    return [...this.running.keys()].find((record) => record.id === id);
  }

  /** The run of the server that this launch's task has started. */
  private recordOf(launch: PageOrigin['launch']): RunRecord | undefined {
    const taskOf = (each: RunRecord['launch']): string =>
      JSON.stringify([each?.folder?.index, each?.configuration.preLaunchTask]);
    return [...this.running.keys()].find((record) => taskOf(record.launch) === taskOf(launch));
  }

  private async startServers(origin: Origin, { servers }: LaunchTasks): Promise<RunRecord> {
    const record = await this.controller.start(origin);
    const tasks: RunningTask[] = [];
    try {
      for (const server of servers) {
        tasks.push(await startTask(copyUnderRun(server, (options) => record.collector.environment(options))));
      }
    } finally {
      const finished = Promise.all(tasks.map(({ ended }) => ended)).then((codes) => {
        this.running.delete(record);
        Object.assign(record, { exit: codes.find(Boolean) });
        return this.controller.finish(record);
      });
      this.running.set(record, { tasks, finished });
    }
    return record;
  }

  /** A copy of a task cannot take along the pattern by which VS Code knows that it is ready, so its port tells. */
  untilServed(record: RunRecord, launch: vscode.DebugConfiguration): Thenable<boolean> {
    const title = plain(`Waiting for the dev server at ${launch.url}`);
    const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    return vscode.window.withProgress(options, async (_, cancellation) => {
      while ((await isServed(launch)) === false) {
        if (cancellation.isCancellationRequested) return false;
        if (!this.running.has(record))
          throw new TaskFailure(String(record.launch!.configuration.preLaunchTask), record.exit);
        await sleep(POLL_MS);
      }
      return true;
    });
  }
}

export class TaskFailure extends Error {
  constructor(name: string, code: RunRecord['exit']) {
    super(
      `The task "${name}" ended${code ? ` with exit code ${code}` : ''} before the page was served. See its terminal.`,
    );
  }
}
