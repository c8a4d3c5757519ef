import type { Parcel } from './quote';

export interface Order {
  from: number;
  to: number;
  parcel: Parcel;
}

const WAREHOUSES = [25, 310, 550];
const PRODUCT_GRAMS = [450, 800, 1200, 2600, 4100];

/** A day's orders, the same on every run. A few towns and products account for most of them. */
export function makeOrders(count: number): Order[] {
  let seed = 2024;
  const skewed = (limit: number): number => {
    seed = (seed * 48271) % 2147483647;
    return Math.floor(limit * (seed / 2147483647) ** 3);
  };
  return Array.from({ length: count }, () => ({
    from: WAREHOUSES[skewed(WAREHOUSES.length)],
    to: (skewed(90) * 97 + 200) % 576,
    parcel: { items: 1 + skewed(6), gramsEach: PRODUCT_GRAMS[skewed(PRODUCT_GRAMS.length)], fragile: skewed(2) === 1 },
  }));
}
