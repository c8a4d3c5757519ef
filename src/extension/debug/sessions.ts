import * as vscode from 'vscode';
import { realPath } from '../../source/real-path';
import type { EditorState } from '../state';
import { showError } from '../notify';
import type { Launchable } from '../programs/launches';
import { isLive, searchOf, type RunRecord, type Search } from '../runs/history';
import { openSourceFiles } from '../workspace';
import { trackSession } from './adapter';
import { withPageStepping } from './browser-launch';
import { DevServers, TaskFailure } from './dev-servers';
import { classify, withRun, withStepping } from './launch';
import { carryWhilePaused } from './paused-page';
import { RunController } from './run-controller';
import { Terminals } from './terminals';

/** The field of a resolved configuration that names its run. */
const RUN_FIELD = '__memoscopeRun';
const SERVER_RUN_FIELD = '__memoscopeServerRun';
const TASK_ONLY_FIELD = '__memoscopeTaskOnly';
const UNCLAIMED_MS = 120_000;

function topSession(session: vscode.DebugSession): vscode.DebugSession {
  // A compound or a test runner can be the parent of a launch, which is still a run of its own.
  const { parentSession, configuration } = session;
  return parentSession && configuration.__pendingTargetId ? topSession(parentSession) : session;
}

function isPage(session: vscode.DebugSession): boolean {
  return classify(topSession(session).configuration)?.kind === 'page';
}

/** A task that fails stops the launch, as it does without Memoscope. A fault of Memoscope's own does not. */
function giveUp(error: unknown, configuration: vscode.DebugConfiguration): vscode.DebugConfiguration | undefined {
  if (error instanceof TaskFailure) return void showError(error);
  showError(`Debugging goes on without Memoscope. ${(error as Error).message}`);
  return configuration;
}

function stopAndWait(session: vscode.DebugSession): Promise<void> {
  return new Promise((resolve, reject) => {
    const listener = vscode.debug.onDidTerminateDebugSession((ended) => {
      if (ended !== session) return;
      listener.dispose();
      resolve();
    });
    vscode.debug.stopDebugging(session).then(undefined, reject);
  });
}

/** Gives each top-level debug session a run. With nothing chosen, it changes no configuration. */
export class Sessions implements vscode.DebugConfigurationProvider {
  readonly controller: RunController;
  readonly terminals: Terminals;
  /** Set while Find Functions to Memoize or Audit Existing Caches starts its session. */
  nextSearch?: Search;

  /** Set while `resolve` waits for its configuration. */
  private capture?: (configuration: vscode.DebugConfiguration) => void;
  private readonly devServers: DevServers;
  private readonly unclaimed = new Map<string, RunRecord>();
  private readonly active = new Map<vscode.DebugSession, RunRecord | undefined>();
  private readonly paused = new Set<vscode.DebugSession>();
  private readonly latestPauses = new WeakMap<vscode.DebugSession, symbol>();
  private readonly terminalsBySession = new WeakMap<vscode.DebugSession, vscode.Terminal>();
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly state: EditorState,
    private readonly onStarted: () => void,
  ) {
    this.controller = new RunController(state);
    this.devServers = new DevServers(this.controller);
    this.terminals = new Terminals(state, this.controller);
    this.subscriptions = vscode.Disposable.from(
      this.terminals,
      vscode.debug.registerDebugConfigurationProvider('*', this),
      vscode.debug.registerDebugAdapterTrackerFactory('*', { createDebugAdapterTracker: (s) => this.track(s) }),
      vscode.debug.onDidTerminateDebugSession((session) => this.end(session)),
      vscode.debug.onDidChangeBreakpoints(() => this.controller.sendBreakpoints()),
    );
    state.targets.on('change', () => this.listUnjoined());
  }

  /** The configuration that F5 would use, with every variable and default filled in. Only its task runs. */
  async resolve({ folder, configuration }: Launchable): Promise<vscode.DebugConfiguration | undefined> {
    let resolved: vscode.DebugConfiguration | undefined;
    this.capture = (captured) => (resolved = captured);
    try {
      await vscode.debug.startDebugging(folder, configuration);
    } finally {
      this.capture = undefined;
    }
    return resolved;
  }

  /**
   * Has VS Code run a `preLaunchTask` for an empty program, so that dependencies, background tasks and errors are
   * treated just as on F5. Resolves to whether F5 would go on.
   */
  async runTask(folder: vscode.WorkspaceFolder | undefined, preLaunchTask: unknown): Promise<boolean> {
    const empty = { type: 'node', request: 'launch', name: 'Build', runtimeArgs: ['--eval', '0'] };
    const configuration = { ...empty, preLaunchTask, internalConsoleOptions: 'neverOpen', [TASK_ONLY_FIELD]: true };
    const unseen = { suppressDebugView: true, suppressDebugToolbar: true, suppressDebugStatusbar: true };
    return vscode.debug.startDebugging(folder, configuration, { noDebug: true, ...unseen });
  }

  /** Stops what the run's launch has started. A browser that was launched apart from its server stays open. */
  async stop(record: RunRecord): Promise<void> {
    const launchedPages = Boolean(record.launch && classify(record.launch.configuration)?.kind === 'page');
    const sessions = this.sessionsOf(record).filter((session) => launchedPages || !isPage(session));
    await Promise.all(sessions.map(stopAndWait));
    await this.devServers.stop(record);
  }

  /** VS Code runs the `preLaunchTask` right after this, so a dev server must be taken over here. */
  async resolveDebugConfiguration(
    folder: vscode.WorkspaceFolder | undefined,
    configuration: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration | undefined> {
    if (!configuration.preLaunchTask || classify(configuration)?.kind !== 'page') return configuration;
    if (this.capture) return void this.capture(configuration);
    await this.state.choosing;
    const search = this.nextSearch ?? this.state.audits.search;
    if (this.state.targets.all.length === 0 && !search) return configuration;
    try {
      const launch = { folder, configuration };
      const server = await this.devServers.start({
        name: configuration.name,
        root: folder?.uri.fsPath,
        launch,
        search,
      });
      return server ? { ...configuration, preLaunchTask: undefined, [SERVER_RUN_FIELD]: server.id } : configuration;
    } catch (error) {
      return giveUp(error, configuration);
    }
  }

  async resolveDebugConfigurationWithSubstitutedVariables(
    folder: vscode.WorkspaceFolder | undefined,
    configuration: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration | undefined> {
    if (configuration[TASK_ONLY_FIELD]) return configuration;
    if (this.capture && !configuration.__pendingTargetId) return void this.capture(configuration);
    const launch = classify(configuration);
    if (!launch || launch.kind === 'terminal-process') return configuration;
    await this.state.choosing;
    await this.state.sources.updateStoredNames();
    const { dist, targets } = this.state;
    const files = targets.all.flatMap(({ file }) => [...new Set([file, realPath(file)])]);
    const search = this.nextSearch ?? this.state.audits.search;
    if (files.length === 0 && !search) return configuration;

    const origin = {
      name: configuration.name,
      root: folder?.uri.fsPath ?? configuration.cwd,
      launch: { folder, configuration },
    };
    if (launch.kind === 'unreachable') {
      if (this.nextSearch) showError(launch.problem.message);
      return configuration;
    }
    try {
      if (launch.kind === 'page') {
        const server = this.devServers.withId(configuration[SERVER_RUN_FIELD]);
        return !server || (await this.devServers.untilServed(server, configuration))
          ? withPageStepping(configuration)
          : undefined;
      }
      const record = await this.controller.start({ ...origin, search });
      this.awaitSession(record);
      const joined = withRun(configuration, dist, (options) => record.collector.environment(options));
      return { ...withStepping(joined, realPath(dist), [...files, ...openSourceFiles()]), [RUN_FIELD]: record.id };
    } catch (error) {
      return giveUp(error, configuration);
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private sessionsOf(record: RunRecord): vscode.DebugSession[] {
    return [...this.active].filter(([, owner]) => owner === record).map(([session]) => session);
  }

  /** VS Code does not say when a resolved configuration fails to become a session. */
  private awaitSession(record: RunRecord): void {
    this.unclaimed.set(record.id, record);
    setTimeout(() => this.unclaimed.delete(record.id) && this.controller.finish(record), UNCLAIMED_MS).unref();
  }

  private claim(configuration: vscode.DebugConfiguration | undefined): RunRecord | undefined {
    const record = this.unclaimed.get(configuration?.[RUN_FIELD]);
    if (record) this.unclaimed.delete(record.id);
    return record;
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker | undefined {
    const top = topSession(session);
    if (top === session) this.begin(session);
    if (!this.active.has(top)) return undefined;
    const record = (): RunRecord | undefined => this.active.get(top);
    return trackSession(session, {
      isProbed: () => Boolean(record()?.collector),
      onPause: (paused) => this.setPaused(session, paused),
      onRestart: (configuration) => top === session && this.restart(session, configuration),
      onExit: (exit) => record() && this.state.history.update(record()!, { exit }),
    });
  }

  private begin(session: vscode.DebugSession): void {
    const launch = classify(session.configuration);
    if (!launch || session.configuration[TASK_ONLY_FIELD]) return;
    if (launch.kind === 'page') return this.beginPage(session);
    const terminal = launch.kind === 'terminal-process' ? this.terminals.current() : undefined;
    if (terminal) this.terminalsBySession.set(session, terminal);
    const record = terminal ? this.terminals.recordOf(terminal) : this.claim(session.configuration);
    if (record) record.terminal = terminal;
    if (record?.status === 'ended' || record?.status === 'waiting') this.controller.startOver(record, 'Debug Terminal');
    this.active.set(session, record);
    if (!record) return this.listUnjoined();
    this.adoptPages(record);
    this.state.showRun(record);
    this.onStarted();
  }

  private beginPage(session: vscode.DebugSession): void {
    const record = this.devServers.withId(session.configuration[SERVER_RUN_FIELD]) ?? this.controller.newestLive;
    this.active.set(session, record);
    if (record) this.state.showRun(record);
    else this.listUnjoined();
    if (this.active.get(session)) this.onStarted();
  }

  /** A browser may open before its dev server starts, and stays open while that restarts. */
  private adoptPages(record: RunRecord): void {
    for (const [session, owner] of this.active) {
      if (!isPage(session) || (owner?.collector && isLive(owner))) continue;
      this.active.set(session, record);
      if (owner?.serverOutside) void this.controller.finish(owner);
    }
  }

  /** Sessions that have no run are listed too, so that the panel can say why their functions do not report. */
  private listUnjoined(): void {
    if (this.state.targets.all.length === 0 && !this.nextSearch) return;
    for (const [session, known] of this.active) {
      if (known) continue;
      const { name, workspaceFolder: folder, configuration } = session;
      const launch = classify(configuration);
      const inTerminal = launch?.kind === 'terminal-process';
      const record = this.controller.describe({
        name,
        launch: { folder, configuration },
        inTerminal,
        terminal: this.terminalsBySession.get(session),
        terminalTooOld: inTerminal,
        serverOutside: launch?.kind === 'page',
        search: this.nextSearch,
        problem: launch?.kind === 'unreachable' ? launch.problem : undefined,
      });
      this.active.set(session, record);
      this.state.history.show(record);
      this.updateStatus(record);
    }
  }

  /** js-debug restarts within the session. VS Code resolves the configuration again only if it was edited. */
  private restart(session: vscode.DebugSession, configuration?: vscode.DebugConfiguration): void {
    const previous = this.active.get(session);
    const next = this.claim(configuration);
    if (next) {
      this.active.set(session, next);
      this.state.history.show(next);
      if (previous) void this.controller.finish(previous);
    } else if (previous?.collector && !isPage(session)) this.controller.startOver(previous, session.name);
  }

  private setPaused(session: vscode.DebugSession, paused: boolean): void {
    const wasPaused = this.paused.has(session);
    this.paused[paused ? 'add' : 'delete'](session);
    const record = this.active.get(topSession(session));
    if (!record || (isPage(session) && !isLive(record))) return;
    if (paused) record.collector?.notePause();
    this.updateStatus(record);
    if (!paused || wasPaused || !record.collector || !isPage(session)) return;
    const pause = Symbol();
    this.latestPauses.set(session, pause);
    const isPaused = (): boolean => this.paused.has(session) && this.latestPauses.get(session) === pause;
    void carryWhilePaused(session, isPaused, () => [...this.paused].every(isPage));
  }

  private updateStatus(record: RunRecord): void {
    const paused = [...this.paused].some((session) => this.active.get(topSession(session)) === record);
    if (!paused) record.collector?.noteResume();
    this.state.history.update(record, { status: paused ? 'paused' : 'running' });
  }

  private end(session: vscode.DebugSession): void {
    if (this.paused.has(session)) this.setPaused(session, false);
    const record = this.active.get(session);
    this.active.delete(session);
    if (!record) return;
    const others = this.sessionsOf(record);
    if (isPage(session) && !record.serverOutside) {
      // A dev server outlives its pages, unless it was started for one search.
      if (others.length === 0 && searchOf(record)) void this.devServers.stop(record);
      return;
    }
    if (!others.every(isPage)) return;
    // A terminal's run goes on, for the next command typed into it.
    if (record.inTerminal && record.collector) this.state.history.update(record, { status: 'ended' });
    else void this.controller.finish(record);
  }
}
