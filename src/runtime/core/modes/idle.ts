import type { ProbeMode } from './mode';

/** For a function that has a probe and is not chosen. */
export const IDLE: ProbeMode = { enter: () => false };
