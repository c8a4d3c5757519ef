export const settings = { greeting: 'Hello' };
export let level = 0;
export function raise() { level += 1; }
export function log(value: unknown) { process.stdout.write(`${value}\n`); }
