// The helper that Apply writes, beside other LRU memoizers. `npm run bench -- cache [--quick] [KEY]`
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { require as requireTypeScript } from 'tsx/cjs/api';
import { median } from '../median.mjs';
import { WORKLOADS, expectedMisses, makeTrace } from './cache/workloads.mjs';

const { values, positionals } = parseArgs({ options: { quick: { type: 'boolean' } }, allowPositionals: true });
const KINDS = ['small', 'fast'];
const OURS = KINDS.flatMap((kind) => [`${kind} wrapper`, `${kind} body`]);
const PEERS = ['mnemonist', ...(values.quick ? [] : ['lru-cache', 'lru.min', 'micro-memoize', 'memoizee'])];
const isChosen = ({ key, size }) => key.includes(positionals[0] ?? '') && (!values.quick || size === 1024);
const WARM_ROUNDS = 3;
const ROUNDS = 25;

const folder = mkdtempSync(join(tmpdir(), 'memoscope-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const { helperText } = requireTypeScript('../../src/apply/helper-text.ts', import.meta.url);
for (const kind of KINDS) writeFileSync(join(folder, `${kind}.cjs`), helperText('commonjs', [], kind));

const contenders = [...OURS, ...PEERS, 'Map'].map((name) => {
  const script = fileURLToPath(new URL('cache/contender.mjs', import.meta.url));
  const child = fork(script, [name, folder], { execArgv: ['--expose-gc'] });
  child.on('exit', (code) => code === 0 || process.exit(1));
  return { name, child };
});

async function ask({ child }, message) {
  child.send(message);
  return (await once(child, 'message'))[0];
}

/** Nanoseconds a call in each round, for each contender that could run the workload. */
async function race(workload) {
  const runs = [];
  for (const contender of contenders) {
    if ((await ask(contender, { workload })).ns) runs.push({ contender, times: [] });
  }
  // Short turns in rotation, so that a busy moment of the machine falls on all alike.
  for (let round = 0; round < WARM_ROUNDS + ROUNDS; round++) {
    for (const run of runs) {
      run.last = await ask(run.contender, {});
      if (round >= WARM_ROUNDS) run.times.push(run.last.ns);
    }
  }
  const trace = makeTrace(workload);
  const results = {};
  for (const { contender, times, last } of runs) {
    const correct =
      last.misses === (workload.pattern === 'hits' ? workload.size : expectedMisses(workload, trace, last.calls));
    if (!correct && OURS.includes(contender.name)) throw new Error(`${contender.name} has the wrong number of misses.`);
    results[contender.name] = { times, ns: median(times), correct };
  }
  return results;
}

const row = (cells) => console.log(`| ${cells.join(' | ')} |`);
const cell = (result) => (result ? result.ns.toFixed(0) + (result.correct ? '' : ' (wrong)') : '');
const heading = ['Key', 'maxsize', 'Calls', ...OURS, ...PEERS, 'Map', ...OURS.map((name) => `${name} ratio`)];
console.log(`Nanoseconds a call on ${cpus()[0].model}, Node ${process.versions.node}.`);
console.log("A ratio is the fastest correct peer's time over ours, round by round. All figures are medians.\n");
row(heading);
row(heading.map(() => '---'));

const ratios = [];
const pathRatios = [];
for (const workload of WORKLOADS.filter(isChosen)) {
  const results = await race(workload);
  const peers = PEERS.map((name) => results[name]).filter((result) => result?.correct);
  const ratioTo = (peer, own) => median(peer.times.map((ns, round) => ns / own.times[round]));
  const rivals = results.Map ? [results.Map] : peers;
  const own = OURS.map((name) => results[name] && Math.min(...rivals.map((peer) => ratioTo(peer, results[name]))));
  (results.Map ? pathRatios : ratios).push(own);
  const times = contenders.map(({ name }) => cell(results[name]));
  row([workload.key, workload.size, workload.pattern, ...times, ...own.map((ratio) => ratio?.toFixed(2) ?? '')]);
}
console.log();
for (const [title, group] of Object.entries({ 'against the peers': ratios, 'on paths, against a Map': pathRatios })) {
  OURS.forEach((name, index) => {
    const own = group.flatMap((each) => each[index] ?? []);
    const mean = Math.exp(own.reduce((sum, ratio) => sum + Math.log(ratio), 0) / own.length);
    if (own.length > 0)
      console.log(`${name}, ${title}: geometric mean ${mean.toFixed(2)}, lowest ${Math.min(...own).toFixed(2)}`);
  });
}
for (const { child } of contenders) child.disconnect();
