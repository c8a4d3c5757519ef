// Where the time goes, in words, for the panel and the terminal.
import type { PassedOver } from '../protocol/report';
import type { DependencyRepeat, Time } from '../protocol/time';
import { NOTICEABLE_SHARE } from '../protocol/gain';
import { REFUSAL_LABELS } from './optimization';

export const PASSED_OVER_LABELS: Record<PassedOver['why'], string> = {
  'never-repeats': 'never repeats',
  'too-cheap': 'too cheap',
  disproved: 'disproved',
  'already-cached': 'already cached',
  'no-result': 'no result',
  unsuitable: 'unsuited to a cache',
  outranked: 'outranked',
  dependency: 'in a dependency',
};

const WHY_LABELS: Record<string, string | undefined> = {
  ...PASSED_OVER_LABELS,
  ...REFUSAL_LABELS,
  'not-cacheable': 'cannot be cached',
  'not-measured': 'not measured',
};

export interface TimeRow {
  name: string;
  share: number;
  kind: 'own' | 'dependency' | 'other';
}

export function whyLabel(why: string): string {
  return Object.hasOwn(WHY_LABELS, why) ? WHY_LABELS[why]! : why;
}

/** Samples are too rough for tenths of a percent. */
export function formatShare(share: number): string {
  return share < 0.005 ? '<1%' : `${Math.round(100 * share)}%`;
}

/** The whole run, largest part first. What is too small to notice is one last row. */
export function timeRows({ packages, startup, garbageCollection, waiting }: Time): TimeRow[] {
  const rows: TimeRow[] = [
    ...packages.map(({ name, share, isOwn }): TimeRow => ({ name, share, kind: isOwn ? 'own' : 'dependency' })),
    { name: 'Start-up', share: startup, kind: 'other' },
    { name: 'Garbage collection', share: garbageCollection, kind: 'other' },
    { name: 'Waiting', share: waiting, kind: 'other' },
  ];
  const isShown = ({ share, kind }: TimeRow): boolean => share >= NOTICEABLE_SHARE || (kind === 'own' && share > 0);
  const restShare = rows.reduce((sum, row) => sum + (isShown(row) ? 0 : row.share), 0);
  const rest: TimeRow[] = restShare >= NOTICEABLE_SHARE ? [{ name: 'The rest', share: restShare, kind: 'other' }] : [];
  return [...rows.filter(isShown).sort((a, b) => b.share - a.share), ...rest];
}

export function describeRepeat({ share, name, package: dependency }: DependencyRepeat): string {
  return `${formatShare(share)} of the run is \`${name}\` in ${dependency}, on inputs that repeat`;
}

export const REPEAT_ADVICE =
  'A dependency is never edited. Look for a way to reuse its results, such as an instance that you keep or a cache ' +
  'that it accepts.';
