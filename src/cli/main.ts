// `suggest` and `audit` read no source in this thread, so the user's program need not wait for a parser to load.
const bundle = ['suggest', 'audit'].includes(process.argv[2]) ? 'profiling-commands' : 'all-commands';
// eslint-disable-next-line @typescript-eslint/no-require-imports
require(`${__dirname}/${bundle}.js`);

export {};
