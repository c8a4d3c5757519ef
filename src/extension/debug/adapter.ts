// What Memoscope reads from the messages between VS Code and js-debug, and where it steps in.
import { setTimeout as sleep } from 'node:timers/promises';
import type * as vscode from 'vscode';
import { ScopeMender } from './scopes';

const PAUSE_AGAIN_MS = 10;
/** js-debug sends no `exited` event. It prints this for a program that failed. */
const EXIT_MESSAGE = /^Process exited with code (\d+)/;

interface Message {
  command?: string;
  event?: string;
  arguments?: { arguments?: vscode.DebugConfiguration };
  body?: { exitCode?: number; output?: string };
}

export interface SessionListener {
  /** Whether the program holds probes. Other sessions are only listened to. */
  isProbed(): boolean;
  onPause(paused: boolean): void;
  /** `configuration` is given only if the user has edited it since the start. */
  onRestart(configuration?: vscode.DebugConfiguration): void;
  onExit(code: number): void;
}

/**
 * V8 confirms a request to pause, and then drops it if the program is in a skipped file at that instant. A hot function
 * spends most of its time in its probe, which is skipped, so the request is repeated until the program stops.
 */
class PauseRepeater {
  private wanted = false;
  private paused = false;

  constructor(private readonly session: vscode.DebugSession) {}

  async requested(request: unknown): Promise<void> {
    if (this.wanted || this.paused) return;
    this.wanted = true;
    try {
      while (this.wanted) {
        await sleep(PAUSE_AGAIN_MS);
        if (this.wanted) await this.session.customRequest('pause', request);
      }
    } catch {
      // The session has ended.
      this.wanted = false;
    }
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    if (paused) this.wanted = false;
  }
}

export function trackSession(session: vscode.DebugSession, listener: SessionListener): vscode.DebugAdapterTracker {
  const pause = new PauseRepeater(session);
  const scopes = new ScopeMender((variablesReference) => session.customRequest('variables', { variablesReference }));
  return {
    onWillReceiveMessage(message: Message) {
      const { command, arguments: args } = message;
      if (listener.isProbed()) scopes.onRequest(message);
      if (command === 'restart') listener.onRestart(args?.arguments);
      else if (command === 'pause' && listener.isProbed()) void pause.requested(args);
    },
    onDidSendMessage(message: Message) {
      const { event, body } = message;
      if (listener.isProbed()) scopes.onAnswer(message);
      if (event === 'stopped' || event === 'continued') {
        pause.setPaused(event === 'stopped');
        listener.onPause(event === 'stopped');
      } else if (event === 'exited' && body?.exitCode !== undefined) {
        listener.onExit(body.exitCode);
      } else if (event === 'output' && !session.configuration.__pendingTargetId) {
        const code = EXIT_MESSAGE.exec(body?.output ?? '')?.[1];
        if (code) listener.onExit(Number(code));
      }
    },
    onWillStopSession: () => pause.setPaused(true),
  };
}
