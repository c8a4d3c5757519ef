// A package manager checks installed versions against the ranges of a dependency tree.
const { below, pick, popular, times, record, report } = require('workload');
const semver = require('./lib');

const version = () => `${below(8)}.${below(20)}.${below(12)}`;
const shapes = [
  () => `^${version()}`,
  () => `~${version()}`,
  () => `>=${version()} <${8 + below(3)}`,
  () => `^${version()} || ^${version()}`,
  () => `${below(8)}.x`,
];
const ranges = times(400, () => pick(shapes)());
for (let edge = 0; edge < 100_000; edge++) record(semver.satisfies(version(), popular(ranges)));
report();
