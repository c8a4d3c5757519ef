// What the evaluator asks about code that has no source. The answers evaluate code in turn, as `map` does its callback,
// so they are passed in, and the evaluator does not import them.
import type { Site } from './trace';
import type { Arguments, Input, Instance, Value } from './values';

export interface BuiltinCall {
  site: Site;
  /** A dotted path, as in `Builtin`. */
  name: string;
  receiver: Value;
  args: Arguments;
  isNew?: boolean;
}

export interface Builtins {
  global(site: Site, name: string): Value;
  /** Nothing for a module whose source is to be followed. */
  module(specifier: string): Value | undefined;
  read(site: Site, owner: string, key: string): Value;
  call(call: BuiltinCall): Value;
  method(brand: string, key: string): Value | undefined;
  /** The properties that a built-in class gives its instances. */
  property(atom: Instance | Input, key: string): Value | undefined;
  /** The built-in method that a call on an untyped value is taken to mean. */
  guessMethod(key: string, args: Arguments, discarded: boolean): string | undefined;
  /** Whether a function of this name, wherever it is from, hashes passwords or compares secrets. */
  takesSecret(name: string): boolean;
  /** What an argument is whose type is a host's or a framework's. `specifier` is the module that the name is from. */
  ofType(name: string, specifier?: string): Value | undefined;
}

export function builtinsAt({ frame }: Site): Builtins {
  return frame.module.project.builtins;
}
