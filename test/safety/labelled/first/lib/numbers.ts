export const LIMITS = { min: 0, max: 100 };
export function clamp(n: number, low: number, high: number) { return Math.min(high, Math.max(low, n)); }
