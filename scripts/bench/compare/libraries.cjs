// Workloads for two libraries from npm. The inputs are skewed, and the same on every run.
const { createRequire } = require('node:module');

const load = createRequire(require.resolve('../../../test/fixtures/toolchains/package.json'));
let seed = 2024;
function skewed(limit) {
  seed = (seed * 48271) % 2147483647;
  return Math.floor(limit * (seed / 2147483647) ** 3);
}

const WORKLOADS = {
  semver() {
    const satisfies = load('semver/functions/satisfies');
    const versions = Array.from({ length: 200 }, (_, n) => `${n % 5}.${n % 13}.${n % 7}${n % 9 ? '' : '-beta.1'}`);
    const ranges = ['^1.2.0', '~2.4.1', '>=0.5.0 <3.0.0', '1.x || 3.x', '2.0.0 - 4.3.0', '^0.9.2'];
    let matches = 0;
    for (let i = 0; i < 500_000; i++) if (satisfies(versions[skewed(200)], ranges[skewed(6)])) matches++;
    return matches;
  },
  'date-fns'() {
    const { format } = load('date-fns/format');
    let length = 0;
    for (let i = 0; i < 400_000; i++) length += format(1.7e12 + skewed(1000) * 864e5, 'EEEE, do MMMM yyyy').length;
    return length;
  },
};

console.log(WORKLOADS[process.argv[2]]());
