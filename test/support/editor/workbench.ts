import assert from 'node:assert/strict';
import { basename, join } from 'node:path';
import type { FrameLocator, Locator, Page } from 'playwright-core';
import type { Editor } from './editor';
import { until } from './until';

/** What a user does with the keyboard and the mouse. */
export class Workbench {
  constructor(
    readonly page: Page,
    private readonly folder: string,
  ) {}

  static async open({ page, url }: Editor, folder: string): Promise<Workbench> {
    await page.goto(`${url}?folder=${encodeURIComponent(folder)}`);
    await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
    const workbench = new Workbench(page, folder);
    await workbench.extensionsLoaded();
    return workbench;
  }

  /** Until then, their commands and menus are missing. */
  private async extensionsLoaded(): Promise<void> {
    await this.page.waitForFunction(`performance.getEntriesByName('code/didLoadExtensions').length > 0`);
  }

  /** Leaves no dialog, debug session or unsaved edit behind, whatever state the window is in. */
  async reset(): Promise<void> {
    await this.page.keyboard.press('Escape');
    await this.page.keyboard.press('Escape');
    await this.command('File: Save All');
    await this.reload();
  }

  get panel(): FrameLocator {
    return this.page.frameLocator('iframe.webview:visible').frameLocator('#active-frame');
  }

  card(name: string): Locator {
    return this.panel.getByRole('article', { name: `${name} in ` });
  }

  /** A card's or a suggestion's figures, by label. */
  figures(scope: Locator): Promise<Record<string, string>> {
    return scope
      .locator('.figures > div')
      .evaluateAll((items) =>
        Object.fromEntries(items.map((item) => [...item.children].map((part) => part.textContent))),
      );
  }

  async expectFigures(scope: Locator, expected: Record<string, string>): Promise<void> {
    await until(async () => {
      const shown = await this.figures(scope);
      assert.deepEqual(Object.fromEntries(Object.keys(expected).map((label) => [label, shown[label]])), expected);
    });
  }

  lens(text: string | RegExp): Locator {
    return this.page.locator('.codelens-decoration a:visible').filter({ hasText: text }).first();
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator('.notification-toast').filter({ hasText: text });
  }

  /** Picks a row of the quick pick that is open. */
  async pick(label: string): Promise<void> {
    await this.row(label).click();
  }

  /** Answers the file dialog that is opening. It rewrites its field for as long as it lists a folder. */
  async chooseFile(path: string): Promise<void> {
    const input = this.page.locator('.quick-input-box input:visible');
    await this.row('..').waitFor();
    const asked = await this.page.locator('.quick-input-title:visible').textContent();
    await this.page.locator('.quick-input-progress.active').waitFor({ state: 'detached' });
    await input.fill(path);
    await input.press('Enter');
    await this.page.locator('.quick-input-title:visible', { hasText: asked! }).waitFor({ state: 'hidden' });
  }

  async expectStatus(status: string): Promise<void> {
    await this.panel.locator('.status', { hasText: status }).waitFor();
  }

  /** The command, unlike the browser's button, lets VS Code store its state first. */
  async reload(): Promise<void> {
    await Promise.all([this.page.waitForEvent('load'), this.command('Developer: Reload Window')]);
    await this.extensionsLoaded();
  }

  async command(title: string): Promise<void> {
    await this.quickOpen(`>${title}`, title);
  }

  /** By its whole path, since the search by name may not know a new file yet. */
  async openFile(path: string): Promise<void> {
    const name = basename(path);
    await this.quickOpen(join(this.folder, path), name);
    await this.page.locator('.tab.active', { hasText: name }).waitFor();
  }

  async debug(configuration: string): Promise<void> {
    await this.quickOpen(`debug ${configuration}`, configuration);
  }

  async goToLine(line: number): Promise<void> {
    await this.quickOpen(`:${line}`, `line ${line}`);
  }

  /** A token of the text in the editor. */
  word(text: string): Locator {
    const tokens = this.page.locator('.editor-instance .view-line > span > span');
    return tokens.filter({ hasText: new RegExp(`^\\s*${text}$`) }).first();
  }

  async rightClick(word: string, item: string): Promise<void> {
    const entry = this.page.getByRole('menuitem', { name: item, exact: true });
    await this.word(word).click({ button: 'right' });
    // A menu ignores clicks in its first moments, but not keys.
    await entry.hover();
    await this.page.locator('.action-item.focused').filter({ has: entry }).waitFor();
    await this.page.keyboard.press('Enter');
    await entry.waitFor({ state: 'hidden' });
  }

  /** The bulb's own requests would cancel one from the keyboard, so it is clicked. A move from an empty line renews it. */
  async quickFix(emptyLine: number, moveCursor: () => Promise<void>, title: string): Promise<void> {
    const bulb = this.page.locator('.lightBulbWidget:visible, [class*="gutter-lightbulb"]:visible').first();
    await this.goToLine(emptyLine);
    await bulb.waitFor({ state: 'hidden' });
    await moveCursor();
    await bulb.click();
    await this.page.locator('.action-widget').getByText(title).waitFor();
    await this.page.keyboard.press('Enter');
  }

  async setTheme(name: string): Promise<void> {
    await this.command('Preferences: Color Theme');
    await this.page.locator('.quick-input-box input[placeholder*="Theme"]').fill(name);
    await this.page.locator('.quick-input-list .label-name').getByText(name, { exact: true }).first().click();
  }

  /** Drags the side bar that holds the panel. */
  async setPanelWidth(width: number): Promise<void> {
    const box = (await this.page.locator('.part.auxiliarybar').boundingBox())!;
    const y = box.y + box.height / 2;
    await this.page.mouse.move(box.x - 1, y);
    await this.page.mouse.down();
    await this.page.mouse.move(box.x - 1 + box.width - width, y, { steps: 3 });
    await this.page.mouse.up();
  }

  private row(label: string): Locator {
    return this.page.locator('.quick-input-list .monaco-list-row').filter({ hasText: label }).first();
  }

  private async quickOpen(text: string, label: string): Promise<void> {
    await this.page.locator('.command-center-center').click();
    // `fill` types wherever the focus is, and a command that is just ending may take that to an editor.
    await this.page.locator('.quick-input-box input:visible').evaluate((input: HTMLInputElement, value) => {
      input.value = value;
      input.dispatchEvent(new Event('input'));
    }, text);
    await this.row(label).click();
  }
}
