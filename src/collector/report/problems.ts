// Why a chosen function has no figures, and what to do about it.
import { plural } from '../../present/format';
import type { Circumstance, Obstacle } from '../../protocol/journal';
import type { Problem } from '../../protocol/report';
import type { Target } from '../../protocol/settings';
import type { Journal } from '../channel/journal';
import type { Paths } from './paths';

const NEEDS_BUN = 'Bun 1.2.23 or later';
const NEEDS_DENO = 'Deno 2.8.3 or later, run with -A or with --allow-env --allow-read --allow-write --allow-net';

export const NO_NODE =
  `No process joined the run. Memoscope needs Node 20.6 or later, ${NEEDS_BUN}, or ${NEEDS_DENO}. ` +
  'A command that clears NODE_OPTIONS or BUN_OPTIONS shuts it out.';

/** Why a process of the run was not measured, or not to its end. */
const SHUT_OUT: Record<Exclude<Circumstance, 'coverage'>, string> = {
  permission:
    "Node's permission model keeps Memoscope out of a process, so that process ran unmeasured. Run it without " +
    '--permission.',
  bun: `Bun ran unmeasured. Memoscope needs ${NEEDS_BUN}, with BUN_OPTIONS left as it is.`,
  deno: `Deno ran unmeasured. Memoscope needs ${NEEDS_DENO}.`,
  'deno-worker':
    "Memoscope cannot reach Deno's workers, so calls in them are not counted. Call the code from the main thread.",
  unsent: 'A process ended before it could send all of its calls, so some are missing from these figures.',
};

const NO_DEVTOOL =
  "came to the page in a webpack bundle without source maps. Set `devtool: 'eval-source-map'` in webpack's " +
  'configuration, or pass `--devtool eval-source-map`, and start the dev server again';

const COVERAGE =
  'Code coverage is wrong in this run for the files that got probes, since it counts offsets in the rewritten ' +
  'text. Measure coverage in a run without Memoscope.';

function reasonsShutOut({ circumstances, runtimes }: Journal): string[] {
  return [...circumstances].flatMap((circumstance) =>
    circumstance === 'coverage' || runtimes.has(circumstance) ? [] : SHUT_OUT[circumstance],
  );
}

export function needsRestart(journal: Journal, { file, name }: Pick<Target, 'file' | 'name'>): boolean {
  const history = journal.historyOf(file);
  return (
    history.loaded &&
    !history.probed.has(name) &&
    [...history.obstacles.values()].every(({ obstacle }) => obstacle === 'bypassed')
  );
}

export interface Situation {
  journal: Journal;
  paths: Paths;
  called: boolean;
  ended: boolean;
}

export function problemOf(target: Target, { journal, paths, called, ended }: Situation): Problem | undefined {
  const { name } = target;
  const history = journal.historyOf(target.file);
  const source = paths.relative(target.file);
  const met = (obstacle: Obstacle): string | undefined =>
    (history.obstacles.get(`${obstacle} ${name}`) ?? history.obstacles.get(`${obstacle} undefined`))?.detail;
  const problem = (kind: Problem['kind'], message: string): Problem => ({ kind, message });

  const stale = met('stale-build') ?? (called ? undefined : met('maybe-stale'));
  if (stale) {
    const cause = `The build is stale: ${source} has changed since ${paths.relative(stale)} was compiled.`;
    return problem(
      'stale-build',
      `${cause}${called ? ' These figures are for the old code.' : ''} Rebuild, then run again.`,
    );
  }
  if (called) return undefined;
  if (history.probed.has(name)) {
    if (!ended) return problem('never-called', `${name} is loaded, and has not been called yet.`);
    return problem('never-called', `${name} was loaded but never called. Run something that calls it.`);
  }
  const [unparsable, missing] = [met('unparsable'), met('not-found')];
  if (unparsable) {
    return problem(
      'unparsable',
      `${source} could not be parsed, so it ran unchanged: ${unparsable}. Check its syntax.`,
    );
  }
  if (missing) {
    const cause = `${name} was not found in ${paths.relative(missing)}. A bundler may have inlined or dropped it.`;
    return problem('not-found', `${cause} Rebuild without minifying, or run the source.`);
  }
  if (met('inline-snapshots') !== undefined) {
    const cause = `${source} has inline snapshots, which Bun would misplace beside a probe, so it ran unchanged.`;
    return problem('unsupported-runtime', `${cause} Move ${name} to another file.`);
  }
  const oldBun = met('commonjs-in-bun');
  if (oldBun) {
    const cause = `Bun ${oldBun} shows CommonJS only if it is JavaScript and comes through require(), and ${source} did not.`;
    return problem('unsupported-runtime', `${cause} Use Bun 1.5 or later.`);
  }
  const [shutOut] = reasonsShutOut(journal);
  if (shutOut && !history.loaded) return problem('unsupported-runtime', shutOut);
  if (met('no-devtool')) return problem('no-source-map', `${source} ${NO_DEVTOOL}.`);
  const unmapped = met('no-source-map');
  if (unmapped) {
    const cause = `${paths.relative(unmapped)} looks like the compiled form of ${source}, but has no source map.`;
    return problem('no-source-map', `${cause} Turn source maps on ("sourceMap": true in tsconfig.json), and rebuild.`);
  }
  if (history.loaded)
    return problem('never-loaded', `${source} was loaded before ${name} was chosen. Restart the program.`);
  if (!ended) return problem('never-loaded', `${source} has not been loaded yet.`);
  if (!journal.started) return problem('unsupported-runtime', NO_NODE);
  const required = journal.obstacles.find(({ obstacle }) => obstacle === 'bypassed');
  if (required) {
    const cause = `Node ${required.detail} can hide what an ES module imports once require() has loaded it`;
    const remedy = `If ${paths.relative(required.file)} leads to it, load that with import, or use Node 24.`;
    return problem('never-loaded', `${source} was never seen loading. ${cause}. ${remedy}`);
  }
  const remedy = 'Run something that imports it. If it is compiled or bundled, turn source maps on.';
  return problem('never-loaded', `${source} was never loaded. ${remedy}`);
}

/** A doubt about figures that did come. */
export function stalenessNote({ file }: Target, journal: Journal, paths: Paths): string[] {
  const built = journal.historyOf(file).obstacles.get('maybe-stale undefined')?.detail;
  return built ? [`${paths.relative(built)} is older than its source, so the build may be stale. If so, rebuild.`] : [];
}

/** What the loader has to say about a whole run. `profiled` is given only for `suggest`. */
export function loaderNotes(journal: Journal, paths: Paths, profiled: number | undefined): string[] {
  const shutOut = reasonsShutOut(journal);
  const spoilsCoverage =
    journal.circumstances.has('coverage') && [...journal.files.values()].some(({ probes }) => probes);
  const general = [...(spoilsCoverage ? [COVERAGE] : []), ...shutOut];
  if (profiled === undefined) return general;
  if (!journal.started) return general.length > 0 ? general : [NO_NODE];
  const obstacles = journal.obstacles.filter(
    ({ obstacle, file }) => obstacle !== 'commonjs-in-bun' || !journal.historyOf(file).probes,
  );
  const filesWith = (kinds: string[], outcome: string): string[] => {
    const files = [...new Set(obstacles.filter(({ obstacle }) => kinds.includes(obstacle)).map(({ file }) => file))];
    return files.length > 0
      ? [`${plural(files.length, 'file')}, such as ${paths.relative(files[0])}, ${outcome}.`]
      : [];
  };
  return [
    ...general,
    ...(profiled === 0 && shutOut.length === 0
      ? ['No function of this folder ran. Check the command, the globs and the source maps.']
      : []),
    ...filesWith(['unparsable'], 'could not be parsed and ran without probes'),
    ...filesWith(['no-devtool'], NO_DEVTOOL),
    ...filesWith(['bypassed'], 'came through require(), so the ES modules beneath may have run without probes'),
    ...filesWith(['inline-snapshots'], 'ran without probes, since Bun would misplace the inline snapshots there'),
    ...filesWith(['commonjs-in-bun'], 'may have run without probes. Bun shows all CommonJS from 1.5 on'),
    ...filesWith(['stale-build'], 'changed after the build. Rebuild, then run again'),
  ];
}
