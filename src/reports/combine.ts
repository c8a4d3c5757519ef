// Ways to make one figure of several runs' figures. Each gives `undefined` when a run lacks its figure.

type Reading<T> = (item: T) => number | undefined;

export function total<T>(items: T[], read: Reading<T>): number | undefined {
  const values = items.map(read);
  return values.every((value) => value !== undefined) ? values.reduce((sum, value) => sum + value, 0) : undefined;
}

export function mean<T>(items: T[], read: Reading<T>, weigh: Reading<T>): number | undefined {
  const weight = (item: T): number => Math.min(weigh(item) || 1, Number.MAX_SAFE_INTEGER);
  const weights = total(items, weight)!;
  return total(items, (item) => {
    const value = read(item);
    return value === undefined ? undefined : value * (weight(item) / weights);
  });
}

export function agree<T>(items: T[], read: (item: T) => unknown): boolean {
  return items.every((item) => read(item) === read(items[0]));
}

/** `null` stands for "no call repeats", which any size satisfies. */
export function largestSize(sizes: (number | null)[]): number | null {
  return sizes.reduce((largest, size) => (size !== null && size > (largest ?? -1) ? size : largest), null);
}

export function distinct<T>(items: T[], identify: (item: T) => string = String): T[] {
  const firsts = new Map<string, T>();
  for (const item of items) if (!firsts.has(identify(item))) firsts.set(identify(item), item);
  return [...firsts.values()];
}
