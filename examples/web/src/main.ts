// Run `npm install` here, open this folder, choose formatPrice in price.ts and press F5. Then type into the filter.
import { formatPrice } from './price';

const CURRENCIES = ['EUR', 'USD', 'GBP'];
const products = Array.from({ length: 1200 }, (_, index) => ({
  name: `Product ${index + 1}`,
  cents: 99 + 500 * (index % 20),
  currency: CURRENCIES[index % CURRENCIES.length],
}));

function render(filter: string): void {
  const lines = products.map(({ name, cents, currency }) => `${name}: ${formatPrice(cents, currency)}`);
  const items = lines
    .filter((line) => line.includes(filter))
    .map((line) => Object.assign(document.createElement('li'), { textContent: line }));
  document.querySelector('ul')!.replaceChildren(...items);
}

const input = document.querySelector('input')!;
input.addEventListener('input', () => render(input.value));
render('');
