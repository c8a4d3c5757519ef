import assert from 'node:assert/strict';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { until } from '../../support/editor/until';
import { folder, memoscope, setSleepingProbes, state, type Format } from './memoscope';

export type Step = 'next' | 'stepIn' | 'stepOut';

interface Frame {
  name: string;
  line: number;
  source?: { path?: string; presentationHint?: string };
}

/** Watches and drives every debug session through the debug adapter protocol. */
export class Debugger {
  output = '';
  readonly started: vscode.DebugSession[] = [];
  readonly live = new Set<vscode.DebugSession>();
  private readonly stops: { session: vscode.DebugSession; threadId: number }[] = [];
  private stop?: Debugger['stops'][number];
  private readonly subscriptions = vscode.Disposable.from(
    vscode.debug.onDidTerminateDebugSession((session) => this.live.delete(session)),
    vscode.debug.registerDebugAdapterTrackerFactory('*', {
      createDebugAdapterTracker: (session) => {
        this.started.push(session);
        this.live.add(session);
        return {
          onDidSendMessage: ({ event, body }) => {
            if (event === 'stopped') this.stops.push({ session, threadId: body.threadId });
            if (event === 'output' && body.category !== 'telemetry') this.output += body.output;
          },
        };
      },
    }),
  );

  async launch(options: object, format: Format = 'commonjs', noDebug = false): Promise<void> {
    const configuration = { type: 'node', request: 'launch', name: 'Test', outputCapture: 'std', ...options };
    assert.ok(await vscode.debug.startDebugging(folder(format), configuration, { noDebug }));
  }

  breakAt(file: string, line: number): vscode.Breakpoint {
    const location = new vscode.Location(vscode.Uri.file(file), new vscode.Position(line - 1, 0));
    const breakpoint = new vscode.SourceBreakpoint(location);
    vscode.debug.addBreakpoints([breakpoint]);
    return breakpoint;
  }

  /** Returns once the paused program has the breakpoint. */
  async breakInLoaded(file: string, line: number): Promise<void> {
    const breakpoint = this.breakAt(file, line);
    await until(async () =>
      assert.ok(Object(await this.stop!.session.getDebugProtocolBreakpoint(breakpoint)).verified),
    );
  }

  /** Waits for the next stop, and returns the frames that the user sees as `file:line`. */
  async stopped(): Promise<string[]> {
    await until(() => assert.ok(this.stops.length > 0, `The program did not stop. It printed: ${this.output}`));
    const { session, threadId } = (this.stop = this.stops.shift()!);
    const { stackFrames } = await session.customRequest('stackTrace', { threadId, levels: 2 });
    return stackFrames.map(({ source, line }: Frame) => `${basename(source?.path ?? '')}:${line}`);
  }

  /** What the Variables view would list for the top frame, in its scopes up to `Local`. */
  async scopes(): Promise<string[]> {
    const { session, threadId } = this.stop!;
    const { stackFrames } = await session.customRequest('stackTrace', { threadId, levels: 1 });
    const { scopes } = await session.customRequest('scopes', { frameId: stackFrames[0].id });
    /** js-debug answers in any order, so the parameters may come under a row of their own. */
    const namesIn = async (variablesReference: number): Promise<string[]> => {
      const { variables } = await session.customRequest('variables', { variablesReference });
      const names = [];
      for (const row of variables) {
        names.push(...(row.name === 'Parameters' ? await namesIn(row.variablesReference) : [row.name]));
      }
      return names;
    };
    const listed = [];
    for (const { name, variablesReference } of scopes) {
      listed.push(`${name} ${(await namesIn(variablesReference)).sort()}`);
      if (name.startsWith('Local')) break;
    }
    return listed;
  }

  async resume(command: 'continue' | Step = 'continue'): Promise<void> {
    await this.stop!.session.customRequest(command, { threadId: this.stop!.threadId });
  }

  async step(command: Step): Promise<string> {
    await this.resume(command);
    return (await this.stopped())[0];
  }

  ended(): Promise<void> {
    return until(() =>
      assert.deepEqual(
        [...this.live].map(({ name }) => name),
        [],
      ),
    );
  }

  async dispose(): Promise<void> {
    if (this.live.size > 0) await vscode.debug.stopDebugging();
    await this.ended();
    this.subscriptions.dispose();
    vscode.debug.removeBreakpoints(vscode.debug.breakpoints);
    for (const terminal of vscode.window.terminals) terminal.dispose();
    // js-debug would reuse a terminal that it has not yet seen close.
    await until(() => assert.equal(vscode.window.terminals.length, 0));
  }
}

/** Gives each test of a suite a debugger of its own, and nothing chosen. */
export function useDebugger(): () => Debugger {
  let current: Debugger;
  beforeEach(async () => {
    // A run that is still ending is not forgotten, and its figures would pass for the next test's.
    await until(async () => {
      await memoscope('forgetAll');
      assert.deepEqual((await state()).runs, []);
    });
    current = new Debugger();
  });
  afterEach(async () => {
    await current.dispose();
    if (!vscode.workspace.getConfiguration('memoscope').get('sleepingProbes')) await setSleepingProbes(undefined);
  });
  return () => current;
}
