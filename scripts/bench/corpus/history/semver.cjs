// A package manager checks installed versions against the ranges of a dependency tree. Unseen: with other options.
const { unseen, below, pick, popular, times, record, report } = require('workload');
const semver = require('./lib');

const version = () => `${below(8)}.${below(20)}.${below(12)}${unseen ? pick(['', '-beta.1']) : ''}`;
const shapes = [() => `^${version()}`, () => `~${version()}`, () => `>=${version()} <9`, () => `${below(8)}.x || 9`];
const ranges = times(400, () => pick(shapes)());
for (let edge = 0; edge < (unseen ? 10_000 : 50_000); edge++) {
  const options = unseen ? { loose: below(2) === 0, includePrerelease: below(2) === 0 } : undefined;
  record(semver.satisfies(version(), popular(ranges), options));
}
report();
