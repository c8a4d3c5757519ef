export default (value: string) => value.trim();
export const capitalize = (value: string) => value.replace(/^./, (first) => first.toUpperCase());
export const split = (value: string) => value.split(' ');
const logger = { warn(message: string) { console.warn(message); } };
export function withWarning(n: number) { if (n < 0) logger.warn('negative'); return n; }
