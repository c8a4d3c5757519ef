// The one recogniser of caches: those that Apply writes, those of libraries, and those written by hand.
export * from './applied';
export { inlineLines, isCacheCallback } from './inline';
export { inlineCache, isTransparent, type InlineCache } from './inline-cache';
export { existingCaches, type ExistingCache } from './existing';
export { readAccess, type Access } from './accesses';
export type { Consultation } from './consultations';
export { sizeEdit } from './size';
