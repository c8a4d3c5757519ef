import { hitRate } from '../present/figures';
import { formatBytes, formatCount, formatDuration, formatPercent } from '../present/format';
import type { CurvePoint, FunctionReport } from '../protocol/report';
import { renderColumns } from './text';

const UNMARKED_ROWS = 7;
const FIGURES = ['hits', 'misses', 'hit rate', 'saves', 'memory'];

function rateOf(point: CurvePoint): string {
  return point.moreThan ? '?' : `${point.estimated ? '~' : ''}${formatPercent(hitRate(point))}`;
}

function cellsOf(point: CurvePoint): string[] {
  const { maxsize, hits, misses, moreThan, estimated, savedMs, bytes } = point;
  const sign = moreThan ? 'more than ' : estimated ? '~' : '';
  return [
    formatCount(maxsize),
    moreThan ? '?' : sign + formatCount(hits),
    sign + formatCount(misses),
    rateOf(point),
    savedMs === undefined ? '?' : `${savedMs < 0 ? 'loses ' : ''}~${formatDuration(Math.abs(savedMs))}`,
    bytes === undefined ? '?' : `~${formatBytes(bytes)}`,
  ];
}

/** A few rows of the LRU curve. `at` lists sizes that must have one. */
export function renderCurve(fn: FunctionReport, at: number[]): string[] {
  const { curve = [], recommendation, maxsize, key, policy = 'lru' } = fn;
  if (!curve.some((point) => point.hits > 0 || at.includes(point.maxsize))) return [];
  const isForCurve = recommendation?.key === (key ?? 'identity') && String(recommendation.keyBy) === String(fn.keyBy);
  const advised = isForCurve ? recommendation : undefined;
  const marks = ({ maxsize: size }: CurvePoint): string[] =>
    [
      size === maxsize && 'current',
      size === advised?.maxsize && advised.worthwhile && 'recommended',
      size === advised?.lossless && 'lossless',
    ].filter((mark) => mark !== false);
  // Sizes past the last that gains a hit would all read alike.
  const lastGain = curve.findLastIndex((point, index) => point.hits !== curve[index - 1]?.hits);
  const stride = Math.ceil((lastGain + 1) / UNMARKED_ROWS);
  const isSampled = (index: number): boolean => index === lastGain || (index < lastGain && index % stride === 0);
  const shown = curve.filter((point, index) => isSampled(index) || marks(point).length || at.includes(point.maxsize));
  const sizes = policy === 'lru' ? 'maxsize' : 'maxsize (lru)';
  const [header, ...lines] = renderColumns([[sizes, ...FIGURES], ...shown.map(cellsOf)], 0);
  return [header, ...lines.map((line, index) => `${line}  ${marks(shown[index]).join(', ')}`.trimEnd())];
}

/** The policies' hit rates at the current size, where they differ. */
export function renderPolicies({ policies, maxsize }: FunctionReport): string[] {
  const rates = Object.entries(policies ?? {}).flatMap(([policy, curve]) => {
    const point = curve.find((each) => each.maxsize === maxsize);
    return point ? [{ policy, rate: rateOf(point) }] : [];
  });
  if (rates.every(({ rate }) => rate === rates[0].rate)) return [];
  return [`hit rate at ${formatCount(maxsize!)}: ${rates.map(({ policy, rate }) => `${policy} ${rate}`).join(', ')}`];
}
