// `node workloads.mjs NAME ROUNDS` puts a library from npm to work, and prints a hash of all its results.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

const ZONES = ['Europe/Berlin', 'America/New_York', 'Asia/Tokyo', 'Australia/Sydney', 'Africa/Lagos'];
const LOCALES = ['en-US', 'de-DE', 'ja-JP'];
const instant = (round) => new Date(1.7e12 + round * 3_700_000);

/** Each gives a function from a round's number to its result. */
const WORKLOADS = {
  async marked() {
    const { marked } = await import('marked');
    const read = (name) => readFileSync(new URL(`node_modules/${name}`, import.meta.url), 'utf8');
    const pages = ['marked/README.md', 'semver/README.md', 'immer/readme.md', 'date-fns-tz/README.md'].map(read);
    return (round) => marked.parse(`# Page ${round}\n\n${pages[round % pages.length]}`);
  },
  async immer() {
    const { applyPatches, current, enableMapSet, enablePatches, produce, produceWithPatches } = await import('immer');
    enablePatches();
    enableMapSet();
    const todos = Array.from({ length: 30 }, (_, id) => ({ id, done: false, tags: new Set(['a']) }));
    let state = produce({ todos, users: new Map() }, () => {});
    return (round) => {
      const [next, patches, inverse] = produceWithPatches(state, (draft) => {
        draft.todos[round % 30].done = round % 3 === 0;
        draft.todos[(round * 7) % 30].tags.add(`t${round % 5}`);
        draft.users.set(round % 11, { visits: round, last: current(draft.todos[0]).done });
        if (round % 9 === 0) draft.todos.push(draft.todos.shift());
      });
      state = next;
      return [patches.length, applyPatches(next, inverse).todos[round % 30], next.users.get(round % 11)];
    };
  },
  async semver() {
    const { satisfies } = (await import('semver')).default;
    const ranges = ['^1.2.0', '~2.4.1', '>=0.5.0 <3.0.0', '1.x || 3.x', '2.0.0 - 4.3.0', '^0.9.2'];
    return (round) => satisfies(`${round % 5}.${round % 13}.${round}`, ranges[round % ranges.length]);
  },
  async 'date-fns-tz'() {
    const { formatInTimeZone } = await import('date-fns-tz');
    return (round) => formatInTimeZone(instant(round), ZONES[round % ZONES.length], 'yyyy-MM-dd HH:mm xxx');
  },
  async '@internationalized/date'() {
    const { DateFormatter, fromDate, toCalendarDate } = await import('@internationalized/date');
    return (round) => {
      const day = toCalendarDate(fromDate(instant(round), 'UTC')).add({ days: 3 });
      const formatter = new DateFormatter(LOCALES[round % LOCALES.length], { dateStyle: 'long', timeZone: 'UTC' });
      return formatter.format(day.toDate('UTC'));
    };
  },
};

const [name, rounds] = process.argv.slice(2);
const play = await WORKLOADS[name]();
const hash = createHash('sha256');
for (let round = 0; round < Number(rounds); round++) hash.update(JSON.stringify(play(round)));
console.log(hash.digest('hex'));
