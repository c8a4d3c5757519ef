import { useState } from 'preact/hooks';

let issued = 0;

/** Preact's `useId` starts over at each `render` of the root, so a field that appears later would share an id. */
export function useUniqueId(): string {
  return useState(() => `field-${++issued}`)[0];
}
