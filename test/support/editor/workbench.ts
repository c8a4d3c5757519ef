import assert from 'node:assert/strict';
import type { FrameLocator, Locator, Page } from 'playwright-core';
import type { Editor } from './editor';
import { until } from './until';

const BRIEFLY = { timeout: 5000 };

/** What a user does with the keyboard and the mouse. */
export class Workbench {
  constructor(readonly page: Page) {}

  static async open({ page, url }: Editor, folder: string): Promise<Workbench> {
    await page.goto(`${url}?folder=${encodeURIComponent(folder)}`);
    await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
    return new Workbench(page);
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

  /** Answers the file dialog that is opening. It rewrites its field as it lists folders, so this may take tries. */
  async chooseFile(path: string): Promise<void> {
    const input = this.page.locator('.quick-input-box input:visible');
    const title = this.page.locator('.quick-input-title:visible');
    await this.row('..').waitFor();
    const asked = await title.textContent();
    await until(async () => {
      if ((await title.allTextContents())[0] !== asked) return;
      await input.fill(path, BRIEFLY);
      await input.press('Enter', BRIEFLY);
      await title.filter({ hasText: asked! }).waitFor({ state: 'hidden', timeout: 2000 });
    });
  }

  async expectStatus(status: string): Promise<void> {
    await this.panel.locator('.status', { hasText: status }).waitFor();
  }

  /** The command, unlike the browser's button, lets VS Code store its state first. */
  async reload(): Promise<void> {
    await Promise.all([this.page.waitForEvent('load'), this.command('Developer: Reload Window')]);
  }

  async command(title: string): Promise<void> {
    await this.quickOpen(`>${title}`, title);
  }

  async openFile(name: string): Promise<void> {
    await this.quickOpen(name, name);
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
    await until(async () => {
      await this.page.keyboard.press('Escape');
      await this.word(word).click({ button: 'right', ...BRIEFLY });
      await entry.hover(BRIEFLY);
    });
    // A menu ignores clicks in its first moments.
    await until(async () => {
      if (await entry.isVisible()) await entry.click({ delay: 120, ...BRIEFLY });
      await entry.waitFor({ state: 'hidden', timeout: 1000 });
    });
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
    await until(async () => {
      await this.page
        .locator('.command-center-center')
        .click(BRIEFLY)
        .catch(() => this.page.keyboard.press('Escape'));
      await this.page.locator('.quick-input-box input').fill(text, BRIEFLY);
      await this.row(label).click(BRIEFLY);
    });
  }
}
