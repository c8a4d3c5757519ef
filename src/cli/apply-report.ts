// `apply --from`: the caches that Optimize has timed, written without another search.
import { resolve } from 'node:path';
import type { ApplyRequest } from '../apply';
import { offeredIn, type AcceptLevel, type KeptCache, type Optimization } from '../protocol/optimization';
import { readReport } from '../reports';
import { requestOf } from '../runs/optimize/ledger';
import { Verdicts } from '../runs/optimize/verdicts';
import { workingFolder } from './changes';
import { resolveCacheable, resolveFunction } from './resolve';
import { UsageError } from './usage';

export function specOf({ file, name }: KeptCache): string {
  return `${file}#${name}`;
}

function cacheNamed(spec: string, caches: KeptCache[], { refused }: Optimization): KeptCache {
  const [byName, ...namesakes] = caches.filter((cache) => cache.name === spec || specOf(cache) === spec);
  if (byName && namesakes.length === 0) return byName;
  const named = /[#:]/.test(spec) ? resolveFunction(spec) : undefined;
  const isNamed = ({ file, name }: { file: string; name: string }): boolean =>
    named ? resolve(workingFolder(), file) === named.file && name === named.fn.name : !byName && name === spec;
  const found = caches.find(isNamed);
  if (found) return found;
  const refusal = refused.find(isNamed);
  if (refusal) throw new UsageError(`Optimize turned ${spec} down. ${refusal.message}`);
  throw new UsageError(
    `${spec} does not name one cache of the report. It has: ${caches.map(specOf).join(', ') || 'none'}.`,
  );
}

function pick(optimization: Optimization, specs: string[], accept: AcceptLevel | undefined): KeptCache[] {
  const offered = offeredIn(optimization);
  const all = [...optimization.kept, ...offered];
  if (specs.length > 0) return [...new Set(specs.map((spec) => cacheNamed(spec, all, optimization)))];
  if (accept === 'verified' || offered.length === 0) return all;
  if (optimization.kept.length > 0) return optimization.kept;
  throw new UsageError(
    `The report's caches rest on conditions. Name those that you want, or add --accept verified: ${offered.map(specOf).join(', ')}.`,
  );
}

/** Refuses them all if the source has changed so that one is no longer what the report says. */
export async function requestsFromReport(
  file: string,
  specs: string[],
  accept: AcceptLevel | undefined,
): Promise<{ requests: ApplyRequest[]; cache: Optimization['cache'] }> {
  const { optimization } = readReport(file);
  if (!optimization) throw new UsageError(`${file} is not a report of Optimize, so it names no caches to write.`);
  const caches = pick(optimization, specs, accept);
  const requests = caches.map((cache) => requestOf(cache, resolveCacheable(specOf(cache)).file));
  const verdicts = new Verdicts(__dirname, workingFolder());
  const objections = await verdicts.objectionsTo(requests).finally(() => verdicts.close());
  const index = objections.findIndex(Boolean);
  if (index < 0) return { requests, cache: optimization.cache };
  throw new UsageError(
    `The source has changed since Optimize checked ${specOf(caches[index])}. ${objections[index]} Run Optimize again.`,
  );
}
