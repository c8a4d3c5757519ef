// A registry page shows the repository, issues and download links of many package versions.
const { pick, popular, times, record, report } = require('workload');
const hostedGitInfo = require('./lib');

const forms = [
  (path) => `git+https://github.com/${path}.git`,
  (path) => `git@github.com:${path}.git#v2.1.0`,
  (path) => `gitlab:${path}`,
  (path) => `https://bitbucket.org/${path}`,
  (path) => path,
];
const repositories = times(300, (n) => pick(forms)(`team-${n % 40}/package-${n}`));
for (let row = 0; row < 60_000; row++) {
  const info = hostedGitInfo.fromUrl(popular(repositories));
  record(row % 2 ? info.browse() : info.tarball());
}
report();
