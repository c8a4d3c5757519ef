export interface Parcel {
  items: number;
  gramsEach: number;
  fragile: boolean;
}

const GRID = 24;

// A box for each half kilo up to 12 kg. Larger ones cost less by the gram.
const BOXES = Array.from({ length: 24 }, (_, size) => ({
  grams: 500 * (size + 1),
  cents: Math.round(310 * (size + 1) ** 0.6),
}));

/** The cheapest route between two depots. Slow, and asked again and again. */
export function routeCents(from: number, to: number): number {
  const best = new Float64Array(GRID * GRID).fill(Infinity);
  const settled = new Uint8Array(GRID * GRID);
  best[from] = 0;
  for (;;) {
    let depot = -1;
    for (let candidate = 0; candidate < best.length; candidate++) {
      if (!settled[candidate] && (depot < 0 || best[candidate] < best[depot])) depot = candidate;
    }
    if (depot === to) return best[to];
    settled[depot] = 1;
    const column = depot % GRID;
    for (const next of [depot - GRID, depot + GRID, column > 0 ? depot - 1 : -1, column < GRID - 1 ? depot + 1 : -1]) {
      if (next < 0 || next >= best.length) continue;
      best[next] = Math.min(best[next], best[depot] + 5 + ((depot * 7 + next * 13) % 20));
    }
  }
}

/** The cheapest boxes for a parcel. Each parcel is a new object, so the key must be its fields. */
export function packingCents(parcel: Parcel): number {
  const grams = parcel.items * (parcel.gramsEach + (parcel.fragile ? 150 : 0));
  const cheapest = new Float64Array(grams + 1);
  for (let weight = 1; weight <= grams; weight++) {
    let cents = Infinity;
    for (const box of BOXES) cents = Math.min(cents, box.cents + cheapest[Math.max(0, weight - box.grams)]);
    cheapest[weight] = cents;
  }
  return cheapest[grams];
}

let labelsPrinted = 0;

/** Its argument repeats too, but a cache would give two parcels the same number. */
export function trackingNumber(depot: number): string {
  labelsPrinted++;
  return `D${depot}-${String(labelsPrinted).padStart(6, '0')}`;
}
