import type { Builtins } from '../model/builtins';
import { domType } from './dom';
import { builtinModule, callBuiltin, readBuiltin, readGlobal } from './globals';
import { guessMethod, methodOf, nativeProperty } from './methods';
import { reactiveType } from './reactive';
import { takesSecret } from './secrets';

export const BUILTINS: Builtins = {
  global: readGlobal,
  module: builtinModule,
  read: readBuiltin,
  call: callBuiltin,
  method: methodOf,
  property: nativeProperty,
  guessMethod,
  takesSecret,
  ofType: (name, specifier) => (specifier === undefined ? domType(name) : reactiveType(name, specifier)),
};
