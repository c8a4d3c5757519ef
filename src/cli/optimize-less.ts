// While a program is profiled, all that this process does is taken from it if the processors are few.
import { setFlagsFromString } from 'node:v8';

/**
 * The collector and the safety check run for a second or two, in which V8 spends as long optimizing them as running
 * them. Threads that start after this do so more slowly, since V8 then refuses Node's compiled code.
 */
export function optimizeLess(): void {
  if (process.versions.bun || process.versions.deno) return;
  setFlagsFromString('--no-turbo-inlining');
  // A later V8 has no such flag, and would print an error. It has a quick compiler for short runs instead.
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=1000000');
}
