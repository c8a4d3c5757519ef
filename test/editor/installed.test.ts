import { join } from 'node:path';
import { root } from '../support/editor/editor';
import { installExtension, type Installed } from '../support/editor/installed';
import { applying } from './journeys/applying';
import { keys } from './journeys/keys';
import { auditing } from './journeys/auditing';
import { liveProgram } from './journeys/live-program';
import { mainJob } from './journeys/main-job';
import { noLaunch } from './journeys/no-launch';
import { optimizing } from './journeys/optimizing';
import { savedRuns } from './journeys/saved-runs';
import { suggesting } from './journeys/suggesting';

// One window serves all journeys, since it is slow to start. The steps of a journey build on each other.
// The window is pictured after a step that fails, and with EDITOR_PICTURES=1 after every step.
describe('The installed .vsix', function () {
  // The first run also installs the editor.
  this.timeout(900_000);
  const installed = {} as Installed;

  let hasFailed = false;

  before(async () => Object.assign(installed, await installExtension()));
  after(() => installed.close?.());
  afterEach(async function () {
    const { title, state } = this.currentTest!;
    hasFailed ||= state === 'failed';
    if (state !== 'failed' && !process.env.EDITOR_PICTURES) return;
    const picture = `.cache/editor-pictures/${state}-${title.replace(/\W+/g, '-').slice(0, 40)}.png`;
    await installed.workbench.page.screenshot({ path: join(root, picture) });
    console.log(`      The window is pictured in ${picture}.`);
  });

  function journey(title: string, steps: (installed: Installed) => void): void {
    describe(title, () => {
      // After a failure the window is in no known state, which must not fail the other journeys.
      before(async () => {
        if (hasFailed) await installed.workbench.reset();
        hasFailed = false;
        await installed.workbench.command('Memoscope: Forget All Functions and Runs');
      });
      steps(installed);
    });
  }

  journey('does its main job', mainJob);
  journey('follows a program that runs on', liveProgram);
  journey('keys a running cache', keys);
  journey('applies a cache', applying);
  journey('suggests functions', suggesting);
  journey('optimizes a program', optimizing);
  journey('audits a cache', auditing);
  journey('handles saved runs', savedRuns);
  journey('starts a program without a launch.json', noLaunch);
});
