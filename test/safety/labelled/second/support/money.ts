export enum Currency { Euro = 'EUR', Dollar = 'USD' }
export interface Order { id: string; lines: { sku: string; price: number; count: number }[] }
export const rates: Record<string, number> = { USD: 1.1 };
export function refresh(next: Record<string, number>) { Object.assign(rates, next); }
export const convert = (cents: number, code: string) => cents * rates[code];
class Registry {
  private names = new Set<string>();
  add(name: string) { this.names.add(name); }
  has(name: string) { return this.names.has(name); }
}
export const registry = new Registry();
export default class Money {
  constructor(readonly cents: number, readonly currency: Currency) {}
  plus(other: Money) { return new Money(this.cents + other.cents, this.currency); }
}
