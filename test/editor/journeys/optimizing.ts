import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAccessible } from '../../support/editor/axe';
import type { Installed } from '../../support/editor/installed';
import { until } from '../../support/editor/until';

const PROGRAM = `function digest(seed) {
  let sum = seed;
  for (let step = 0; step < 2e6; step++) sum = (sum * 31 + step) % 1000003;
  return sum;
}
let issued = 0;
function ticket(seed) {
  let sum = seed;
  for (let step = 0; step < 1e5; step++) sum = (sum * 31 + step) % 1000003;
  return sum + issued++;
}
let total = 0;
for (let call = 0; call < 60; call++) total += digest(call % 2) + ticket(call % 2);
console.log(total);
`;

const SERVER = `require('node:http').createServer((_, response) => response.end()).listen(0, '127.0.0.1');\n`;

const PAIR = `const { base } = require('./base.js');
exports.first = function first(n) { return n + base(); };
exports.second = function second(n) { return n * 2; };
`;
const BASE = 'exports.base = () => 1;\n';

/** Made up, so that no measured gain decides what is offered. */
function reportOnPair() {
  const cache = { file: 'pair.js', maxsize: 8, key: 'identity', policy: 'lru', primitivesOnly: true };
  const gain = { safety: { verdict: 'safe', reasons: [] }, savedMs: 100, speedup: { median: 2, low: 2, high: 2 } };
  const kept = ['first', 'second'].map((name, index) => ({ ...cache, ...gain, name, line: 2 + index }));
  const times = { baselineMs: [400, 400], cachedMs: [100, 100], speedup: { median: 4, low: 4, high: 4 } };
  const comparison = { ...times, stdout: 'equal', stderr: 'equal', exitCode: 'equal' };
  const optimization = { accept: 'safe', kept, refused: [], runs: 9 };
  return JSON.stringify({ version: 1, kind: 'optimize', profiled: 2, functions: [], comparison, optimization });
}

export function optimizing(installed: Installed): void {
  const source = () => readFileSync(join(installed.folder, 'digest.js'), 'utf8');
  const input = () => installed.workbench.page.locator('.quick-input-box input:visible');

  async function optimize(line: string, timed = 'The command, until it ends'): Promise<void> {
    const { workbench } = installed;
    await workbench.command('Memoscope: Optimize');
    await workbench.pick('Any command');
    await workbench.page.locator('.quick-input-message', { hasText: 'many times' }).waitFor();
    await input().fill(line);
    await input().press('Enter');
    await workbench.pick(timed);
  }

  before(() => {
    writeFileSync(join(installed.folder, 'digest.js'), PROGRAM);
    writeFileSync(join(installed.folder, 'listening.js'), SERVER);
  });

  it('starting from a benchmark, and not from a blank command', async () => {
    const { workbench } = installed;
    const { page } = workbench;
    await workbench.command('Memoscope: Optimize');
    await page.locator('.quick-input-list .monaco-list-row.focused', { hasText: 'npm run bench' }).waitFor();
    await page.keyboard.press('Enter');
    await page.locator('.quick-input-message', { hasText: 'many times' }).waitFor();
    await input().fill(' ');
    await input().press('Enter');
    await page.locator('.quick-input-message', { hasText: 'Type a command' }).waitFor();
    await input().fill('node nothing.js');
    await input().press('Enter');
    await page.locator('.quick-input-list .monaco-list-row.focused', { hasText: 'until it ends' }).waitFor();
    await page.keyboard.press('Enter');
    await workbench.panel.locator('.cause', { hasText: 'nothing.js' }).waitFor();
    await workbench.panel.locator('.run-name', { hasText: 'Optimize node nothing.js' }).waitFor();
  });

  it('and lists the cache that won, ticked, without changing a file', async () => {
    const { workbench } = installed;
    await optimize('node digest.js');
    await workbench.panel.getByRole('progressbar').waitFor();
    await workbench.panel.getByText(/as fast with 1 cache/).waitFor({ timeout: 0 });
    assert.equal(await workbench.card('digest').getByRole('checkbox').isChecked(), true);
    assert.equal(source(), PROGRAM);
    await workbench.panel.getByRole('list', { name: 'Time of one run' }).getByText('After').waitFor();
    assert.equal(await workbench.panel.getByText('Peak memory').count(), 0);
    await expectAccessible(workbench);
  });

  it('legibly in the other theme, with measurements that unfold by keyboard', async () => {
    const { workbench } = installed;
    const isDark = (await workbench.panel.locator('body.vscode-dark').count()) > 0;
    await workbench.setTheme(isDark ? 'Light Modern' : 'Dark Modern');
    await workbench.panel.locator(`body.vscode-${isDark ? 'light' : 'dark'}`).waitFor();
    await workbench.panel.getByRole('searchbox').focus();
    for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await workbench.page.keyboard.press(key);
    await workbench.panel.getByText('Equal in every run').waitFor();
    await expectAccessible(workbench);
  });

  it('in one edit after a preview, which one undo takes back', async () => {
    const { page, panel } = installed.workbench;
    await panel.getByRole('button', { name: 'Preview 1 Cache' }).click();
    await page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await page.locator('.tab.active.dirty', { hasText: 'digest.js' }).waitFor();
    await panel.getByText('The source has the edit').waitFor();
    await installed.workbench.word('digest').click();
    await page.keyboard.press('ControlOrMeta+z');
    await page.locator('.tab.dirty').waitFor({ state: 'hidden' });
    await until(() => assert.equal(source(), PROGRAM));
    await panel.getByText('The source has the edit').waitFor({ state: 'hidden' });
    await panel.getByRole('button', { name: 'Preview 1 Cache' }).waitFor();
  });

  it('with a filter for its caches', async () => {
    const { workbench } = installed;
    await workbench.panel.getByRole('searchbox').fill('ticket');
    await workbench.card('digest').waitFor({ state: 'hidden' });
    await workbench.panel.getByRole('searchbox').fill('');
    await workbench.card('digest').waitFor();
  });

  it('but not if a file that its verdict rests on has changed, and then says so on the card', async () => {
    const { workbench, folder } = installed;
    const { page, panel } = workbench;
    const files = { 'pair.js': PAIR, 'base.js': BASE, 'pair.json': reportOnPair() };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    await workbench.command('Memoscope: Open Saved Run');
    await workbench.chooseFile(join(folder, 'pair.json'));
    await panel.getByRole('button', { name: 'Preview 2 Caches' }).click();
    await page.locator('.tab.active', { hasText: 'Memoize 2 functions' }).waitFor();
    writeFileSync(join(folder, 'base.js'), BASE.replace('1', 'Math.random()'));
    await page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await workbench.notification(/changed while the preview was open.*Math\.random/).waitFor();
    await workbench.card('first').getByText('The source has changed').waitFor();
    assert.equal(await workbench.card('first').getByText('Safe').count(), 0);
    assert.equal(await page.locator('.tab.dirty').count(), 0);
    await expectAccessible(workbench);
  });

  it('and leaves out a cache that is unticked while the preview is open', async () => {
    const { workbench, folder } = installed;
    const { page, panel } = workbench;
    await workbench.command('Notifications: Clear All Notifications');
    writeFileSync(join(folder, 'base.js'), BASE);
    await panel.getByRole('button', { name: 'Preview 2 Caches' }).click();
    await page.locator('.tab.active', { hasText: 'Memoize 2 functions' }).waitFor();
    await workbench.card('first').getByRole('checkbox').click();
    await page.locator('.tab.active', { hasText: 'Memoize second' }).waitFor();
    await page.getByRole('button', { name: 'Accept Previewed Edit' }).click();
    await page.locator('.tab.active.dirty', { hasText: 'pair.js' }).waitFor();
    await workbench.command('File: Save All');
    await page.locator('.tab.dirty').waitFor({ state: 'hidden' });
    const written = readFileSync(join(folder, 'pair.js'), 'utf8');
    assert.deepEqual(
      PAIR.split('\n')
        .slice(1, 3)
        .map((line) => written.includes(line)),
      [true, false],
    );
    await workbench.openFile('digest.js');
  });

  it('or compares one cache, and announces the result', async () => {
    const { workbench } = installed;
    await workbench.goToLine(2);
    await workbench.command('Memoscope: Compare With and Without Cache');
    await workbench.pick('Any command');
    await workbench.page.locator('.quick-input-message', { hasText: 'will run' }).waitFor();
    await input().fill('node digest.js');
    await input().press('Enter');
    await workbench.pick('The command, until it ends');
    await workbench.card('digest').getByText('Equal in every run').waitFor({ timeout: 0 });
    await workbench.notification(/(?<!Comparing )digest: /).waitFor();
  });

  it('offers the tests, and stops if they fail as they are', async () => {
    const { workbench, folder } = installed;
    const manifest = readFileSync(join(folder, 'package.json'), 'utf8');
    writeFileSync(
      join(folder, 'package.json'),
      manifest.replace('"scripts": {', '"scripts": { "test": "node red.js",'),
    );
    try {
      await optimize('node pair.js');
      await workbench.pick('Run npm test with each cache');
      await workbench.panel.locator('.cause', { hasText: /Without any cache, the tests[^]*red\.js/ }).waitFor();
    } finally {
      writeFileSync(join(folder, 'package.json'), manifest);
    }
  });

  it('or asks a server for its load, and says why a command fails', async () => {
    const { page, panel } = installed.workbench;
    await optimize('node listening.js');
    await page.locator('.quick-input-message', { hasText: 'does not end' }).waitFor();
    await input().fill('node missing.js');
    await input().press('Enter');
    await panel.locator('.cause', { hasText: 'missing.js' }).waitFor();
  });

  it('and remembers both, so that the load is there from the start', async () => {
    const { page, panel } = installed.workbench;
    const focused = (text: RegExp) => page.locator('.quick-input-list .monaco-list-row.focused', { hasText: text });
    await panel.getByRole('button', { name: 'Choose a Command' }).press('Enter');
    await focused(/node listening\.js.*under node missing\.js/).waitFor();
    await page.keyboard.press('Enter');
    await page.locator('.quick-input-message', { hasText: 'many times' }).waitFor();
    await page.keyboard.press('Enter');
    await focused(/A load/).waitFor();
    await page.keyboard.press('Enter');
    await page.locator('.quick-input-title', { hasText: 'Load for the Server' }).waitFor();
    assert.equal(await input().inputValue(), 'node missing.js');
    await input().fill('node absent.js');
    await input().press('Enter');
    await panel.locator('.cause', { hasText: 'absent.js' }).waitFor();
  });
}
