import { plugins, settings as current } from './settings';
export function useCurrency(currency: string) { Reflect.set(current, 'currency', currency); }
export const register = (...added: typeof plugins) => plugins.push(...added);
