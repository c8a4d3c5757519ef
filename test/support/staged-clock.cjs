// Preloaded into the command line, so that a gain does not depend on the machine. The clock stands still, but for the
// time that the measured program books in a file: 10 ms for each byte.
const { statSync } = require('node:fs');

performance.now = () => 10 * (statSync(`${process.cwd()}.clock`, { throwIfNoEntry: false })?.size ?? 0);
