// A package manager resolves the git dependencies of a large tree. Unseen: with options.
const { unseen, below, pick, popular, times, record, report } = require('workload');
const hostedGitInfo = require('./lib');

const forms = [
  (path) => `git+https://github.com/${path}.git`,
  (path) => `git@github.com:${path}.git#v2.1.0`,
  (path) => `gitlab:${path}`,
  (path) => `https://bitbucket.org/${path}`,
  (path) => path,
];
const repositories = times(300, (n) => pick(forms)(`team-${n % 40}/package-${n}`));
for (let edge = 0; edge < (unseen ? 5000 : 60_000); edge++) {
  const info = hostedGitInfo.fromUrl(popular(repositories), unseen ? { noCommittish: below(2) === 0 } : undefined);
  record(unseen ? info.toString() : `${info.type}:${info.user}/${info.project}`);
}
report();
