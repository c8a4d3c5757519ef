import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Page } from 'playwright-core';
import { startCodeServer } from '../../../scripts/code-server.mjs';
import { launchBrowser } from './browser';
import { PATIENCE_MS } from './until';

export const root = resolve(__dirname, '../../..');

export const QUIET_SETTINGS = {
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'workbench.colorTheme': 'Dark Modern',
  'workbench.quickOpen.closeOnFocusLost': false,
  'files.autoSave': 'off',
  'window.commandCenter': true,
  'git.enabled': false,
  'editor.cursorBlinking': 'solid',
  // Checking types takes a second server, and no test needs it.
  'typescript.tsserver.useSyntaxServer': 'always',
  'extensions.ignoreRecommendations': true,
  'terminal.integrated.gpuAcceleration': 'off',
  'terminal.integrated.enablePersistentSessions': false,
};

export interface EditorOptions {
  vsix?: string;
  args?: string[];
  settings?: object;
  scale?: number;
  release?: 'newest' | 'oldest';
}

export interface Editor {
  page: Page;
  url: string;
  close(): Promise<void>;
}

export function makeScratch(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), 'memoscope-editor-')));
}

/** Lets a project outside the checkout import some of the checkout's packages. */
export function linkPackages(project: string, ...names: string[]): void {
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  for (const name of names)
    symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name), 'junction');
}

export function copyExamples(scratch: string): string {
  const folder = join(scratch, 'examples');
  cpSync(join(root, 'examples'), folder, { recursive: true });
  linkPackages(folder, 'tsx', '@types');
  return folder;
}

export function packageInto(scratch: string): string {
  const vsix = join(scratch, 'memoscope.vsix');
  execFileSync(process.execPath, [join(root, 'scripts/package.mjs'), vsix], { stdio: 'pipe' });
  return vsix;
}

/** Starts VS Code and a blank page for it. Closing removes `scratch`. */
export async function startEditor(
  scratch: string,
  { scale = 1, settings, ...options }: EditorOptions,
): Promise<Editor> {
  const browser = await launchBrowser();
  try {
    const server = await startCodeServer({
      ...options,
      home: join(scratch, 'editor'),
      settings: { ...QUIET_SETTINGS, ...settings },
      args: ['--disable-workspace-trust', ...(options.args ?? [])],
    });
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, deviceScaleFactor: scale });
    page.setDefaultTimeout(PATIENCE_MS);
    const close = async (): Promise<void> => {
      await Promise.all([browser.close(), server.stop()]);
      rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
    };
    return { page, url: server.url, close };
  } catch (error) {
    await browser.close();
    throw error;
  }
}
