import { existsSync } from 'node:fs';
import { chromium, type Browser } from 'playwright-core';
import { findChromium, installChromium } from '../../../scripts/chromium.mjs';

export const LOOPBACK_ONLY = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1';

export function ensureChromium(): string {
  installChromium();
  const executablePath = findChromium() ?? [chromium.executablePath()].find(existsSync);
  if (!executablePath) {
    throw new Error(
      'The editor and browser tests need Chromium or Chrome. Run `sudo apt-get install chromium` on Debian, or ' +
        '`npx playwright-core install chromium` elsewhere, or set CHROMIUM_PATH to a browser that you have.',
    );
  }
  return executablePath;
}

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: ensureChromium(),
    args: [LOOPBACK_ONLY, '--disable-gpu', '--disable-quic'],
  });
}
