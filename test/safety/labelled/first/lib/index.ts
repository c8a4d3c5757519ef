export * from './numbers.js';
export { log as record, settings, level } from './shared.js';
