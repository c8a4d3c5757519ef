import { adviseOn, type AuditRequest, type CacheAdvice } from '../../advice/audit/advise';
import { CacheFacts } from '../../advice/audit/facts';
import { entryBytesOf } from '../../advice/audit/model';
import type { Work } from '../../advice/work';
import { LIBRARIES, shownName } from '../../libraries';
import { worstFirst } from '../../present/audit';
import { plural } from '../../present/format';
import type { FunctionReport, Report } from '../../protocol/report';
import type { RunProfile } from '../record/run-profile';
import type { Paths } from '../report/paths';
import { loaderNotes } from '../report/problems';
import type { CachePlace } from './profile';

const NEVER_MADE = 'The run did not come to it.';
const NEVER_ASKED = 'It was made, and nothing was looked up in it in a way that an audit can see.';

function lookedFor(files: number): string {
  const names = new Set(
    LIBRARIES.filter(({ exports }) => Object.keys(exports).length > 0).map(({ name }) => shownName(name)),
  );
  return (
    `No cache was found in the ${plural(files, 'file')} of this folder that the program loaded. An audit looks for ` +
    `${[...names].join(', ')}, the caches that Apply writes, a Map or an object that a function uses to look up, ` +
    'compute and store, a field that keeps a result, and what is named like a memoizer or a cache. To look inside a package, include its folder in node_modules.'
  );
}

/** Turns the lookups of a run into its report. Counts are always fresh, and advice is as of the last analysis. */
export class Auditor {
  private readonly advice = new Map<CachePlace, { version: number; advice: CacheAdvice }>();

  constructor(
    private readonly run: RunProfile,
    private readonly paths: Paths,
    private readonly request: AuditRequest,
  ) {}

  *refresh(): Work<void> {
    for (const place of [...this.run.audit.places.values()]) {
      const version = place.threads.reduce(
        (sum, each) => sum + each.lookups.version + each.hits + each.misses + (each.state?.sampled ?? 0),
        0,
      );
      if (this.advice.get(place)?.version === version) continue;
      this.advice.set(place, {
        version,
        advice: yield* adviseOn(new CacheFacts(place.info, place.threads), this.request),
      });
    }
  }

  /** Fills in the report of a run that has no chosen functions. */
  complete(report: Report, hasEnded: boolean): Report {
    const { audit, journal } = this.run;
    for (const info of journal.caches.splice(0)) audit.placeOf(info);
    const functions = worstFirst([...audit.places.values()].flatMap((place) => this.describe(place)));
    const files = [...journal.files.values()].filter(({ audited }) => audited).length;
    // The loader's note on a run in which nothing ran is for a search of functions.
    const notes = hasEnded ? loaderNotes(journal, this.paths, 1) : [];
    if (hasEnded && journal.started && functions.length === 0) notes.push(lookedFor(files));
    const profiled = functions.filter(({ calls }) => calls).length;
    return {
      ...report,
      kind: 'audit',
      profiled,
      instrumented: functions.length,
      functions,
      notes: [...(report.notes ?? []), ...notes],
    };
  }

  private describe(place: CachePlace): FunctionReport[] {
    const { info, threads } = place;
    const facts = new CacheFacts(info, threads);
    const { maxsize, ttlMs, library = shownName(info.library) } = facts.description;
    const { name, line } = info;
    const identity = { file: this.paths.relative(info.file), name, line, mode: 'audit' as const, library };
    const settings = {
      maxsize: typeof maxsize === 'number' ? Math.floor(Math.min(maxsize, Number.MAX_SAFE_INTEGER)) : maxsize,
      ttlMs,
    };
    const { calls, hits, misses, instances, entries } = facts;
    if (calls === 0) {
      // It is a lookup in a store that is counted where it is made, or one that never ran.
      if (info.isMadeElsewhere && !info.unfollowed) return [];
      // The functions that a helper wraps have the rows.
      if (info.isGeneric && !info.unfollowed) return [];
      const unfollowed = info.unfollowed ?? facts.state?.declined;
      const message = unfollowed ?? (threads.length > 0 && facts.descriptions.length > 0 ? NEVER_ASKED : NEVER_MADE);
      return [{ ...identity, ...settings, problem: { kind: unfollowed ? 'refused' : 'never-called', message } }];
    }
    if (info.library === 'field') return [{ ...identity, calls, hits, misses, warnings: [] }];
    const advice = this.advice.get(place)?.advice;
    const source = { digest: info.digest, resizable: facts.isResizable };
    const declined = threads.find(({ state }) => state?.declined)?.state!.declined;
    const notes = [
      ...(advice?.notes ?? []),
      ...(declined ? [`Some of its instances are not measured. ${declined}`] : []),
    ];
    const memory = { currsize: Math.round(entries), entryBytes: entryBytesOf(facts) };
    return [
      {
        ...identity,
        ...settings,
        ...source,
        calls,
        hits,
        misses,
        ...memory,
        caches: instances,
        warnings: [],
        ...advice,
        notes,
      },
    ];
  }
}
