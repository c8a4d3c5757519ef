// Run Find Functions to Memoize on this program, or choose functions in quote.ts yourself.
import { makeOrders } from './orders';
import { packingCents, routeCents, trackingNumber } from './quote';

const orders = makeOrders(5000);
const labels = new Set<string>();
let cents = 0;
for (const { from, to, parcel } of orders) {
  cents += routeCents(from, to) + packingCents(parcel);
  labels.add(trackingNumber(from));
}
console.log(`${orders.length} orders, ${labels.size} tracking numbers, ${(cents / 100).toFixed(2)} in postage`);
