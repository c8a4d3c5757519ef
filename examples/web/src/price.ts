/** Making the formatter is what takes the time. Choose this function, or select the `new` expression. */
export function formatPrice(cents: number, currency: string): string {
  const formatter = new Intl.NumberFormat('en', { style: 'currency', currency });
  return formatter.format(cents / 100);
}
