// One spelling of figures for the panel, the terminal and the advice's sentences.

export function formatCount(count: number): string {
  if (count >= 1e15) return count.toExponential(1).replace('+', '');
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

export function formatPercent(share: number): string {
  const percent = share * 100;
  // Rounding must not turn "nearly all" into "all", or "a few" into "none".
  if (percent > 99.9 && percent < 100) return '>99.9%';
  if (percent > 0 && percent < 0.1) return '<0.1%';
  return `${Number(percent.toFixed(1))}%`;
}

export function formatMaxsize(maxsize: number | null): string {
  return maxsize === null ? 'unbounded' : formatCount(maxsize);
}

type Unit = [size: number, name: string];

const TIME_UNITS: Unit[] = [
  [31_557_600_000e6, 'million years'],
  [31_557_600_000, 'years'],
  [86_400_000, 'days'],
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
  [1, 'ms'],
  [1e-3, 'µs'],
  [1e-6, 'ns'],
];
const BYTE_UNITS: Unit[] = [
  [1e9, 'GB'],
  [1e6, 'MB'],
  [1e3, 'kB'],
  [1, 'B'],
];

function formatInUnits(value: number, units: Unit[]): string {
  const [size, name] = units.find(([unit]) => Math.abs(value) >= unit) ?? units[units.length - 1];
  const scaled = value / size;
  return `${Math.abs(scaled) < 10 ? Number(scaled.toFixed(1)) : formatCount(scaled)} ${name}`;
}

export function formatDuration(ms: number): string {
  return formatInUnits(ms, TIME_UNITS);
}

export function formatBytes(bytes: number): string {
  return formatInUnits(bytes, BYTE_UNITS);
}
