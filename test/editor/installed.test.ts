import { join } from 'node:path';
import { root } from '../support/editor/editor';
import { installExtension, type Installed } from '../support/editor/installed';
import { applying } from './journeys/applying';
import { liveProgram } from './journeys/live-program';
import { mainJob } from './journeys/main-job';
import { savedRuns } from './journeys/saved-runs';
import { suggesting } from './journeys/suggesting';

// One window serves all journeys, since it is slow to start. The steps of a journey build on each other.
describe('The installed .vsix', function () {
  // The first run also installs the editor.
  this.timeout(900_000);
  // After a failure the window is in no known state, and each later step would only wait for its timeout.
  this.bail(true);
  const installed = {} as Installed;

  before(async () => Object.assign(installed, await installExtension()));
  after(() => installed.close?.());
  afterEach(async function () {
    if (this.currentTest?.state !== 'failed') return;
    await installed.workbench.page.screenshot({ path: join(root, '.cache/editor-failure.png') });
    console.log('      The window is pictured in .cache/editor-failure.png.');
  });

  describe('does its main job', () => mainJob(installed));
  describe('follows a program that runs on', () => liveProgram(installed));
  describe('applies a cache', () => applying(installed));
  describe('suggests functions', () => suggesting(installed));
  describe('handles saved runs', () => savedRuns(installed));
});
