import { installExtension, type Installed } from './support/installed';
import { applying } from './journeys/applying';
import { mainJob } from './journeys/main-job';
import { savedRuns } from './journeys/saved-runs';
import { suggesting } from './journeys/suggesting';

// One window serves all journeys, since it is slow to start. The steps of a journey build on each other.
describe('The installed .vsix', function () {
  // The first run also installs the editor.
  this.timeout(900_000);
  const installed = {} as Installed;

  before(async () => Object.assign(installed, await installExtension()));
  after(() => installed.close?.());

  describe('does its main job', () => mainJob(installed));
  describe('applies a cache', () => applying(installed));
  describe('suggests functions', () => suggesting(installed));
  describe('handles saved runs', () => savedRuns(installed));
});
