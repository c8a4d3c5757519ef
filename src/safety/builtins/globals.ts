// Globals and Node's modules: which touch the world outside, and how they are read and called.
import { isBuiltin } from 'node:module';
import { callUnknown, escape } from '../evaluate/calls';
import { brandOf, collectionOf, plainData, promiseOf } from '../evaluate/iteration';
import { readProperty } from '../evaluate/properties';
import type { BuiltinCall } from '../model/builtins';
import type { FindingKind } from '../model/findings';
import type { Frame } from '../model/scope';
import { noteRead, report, reportUnresolved, type Site } from '../model/trace';
import {
  ANY_KEY,
  GLOBAL_OBJECT,
  NULLISH,
  NUMBER,
  STRING,
  STRING_OR_NUMBER,
  argumentsFrom,
  builtin,
  isClosure,
} from '../model/values';
import { textOf, unresolved } from '../model/values';
import type { Atom, Value } from '../model/values';
import { DOM, callDom, readDom, readDomGlobal } from './dom';
import { ENVIRONMENT, PACKAGE_EFFECTS, effectOf } from './effects';
import { FUNCTIONS, MODULE_PATH, PURE_FAMILIES } from './functions';
import { methodModel } from './methods';
import { callFramework, frameworkModule, isReactive, readFrameworkGlobal, readReactive } from './reactive';
import { isSecretBuiltin, secretModule } from './secrets';

const READS_OUTSIDE = /^(localStorage|sessionStorage|process\.std(in|out|err))$/;
const CONTEXT_VALUES = /^(process\.domain|domain\.active|Zone\.current)$/;
const FIXED_FOR_A_PROCESS =
  /^(process|Bun|Deno)\.(platform|arch|versions?|revision|build|main|mainModule|pid|ppid|execPath)$/;
const CONSTANT = /\.([A-Z][A-Z\d_]*|sep|delimiter)$|\.constants\./;
const GLOBAL_NAMES = /^(globalThis|global|window|self)$/;
const ALIASES = /^(?:(?:url|util|buffer|perf_hooks)\.(?=[A-Z]|performance)|(path|crypto)\.(?:posix|win32|webcrypto)$)/;
const WARNS = /\.(error|warn|assert|emitWarning)$|^process\.stderr/;
const DENO_FILES = /^Deno\.(read|write|l?stat|realPath|remove|rename|mkdir|copyFile|open)/;
const READS_FILES = /\.(read|[lf]?stat|access|exists|real[pP]ath|glob|pathExists)\w*$/;
/** A read from a descriptor or a stream moves its position. */
const READS_BY_NAME =
  /^(npm:(graceful-)?)?fs\b.*\.(read(File|dir|link|Json)|l?stat|access|exists|realpath|pathExists)(Sync)?(\.native)?$/;
const SENDS = /\.(write|append|post|put|patch|del|insert|update|set|incr|push|publish|send|remove)\w*$/i;
const GIVES_PRIMITIVE = /\.(now|nanoseconds|uptime|bigint|random|randomUUID|randomInt|cwd|existsSync)$/;
const FETCHES = /^(fetch|npm:node-fetch|npm:undici\.fetch)$/;
const FILLS = /\.(read\w*|randomFill\w*|getRandomValues)$/;
const MAKES_HANDLE = /\.(create\w*|open\w*|connect|watch|spawn|child|debuglog|file)$/;

const KNOWN_ROOTS = new Set([
  'Math',
  ...[...FUNCTIONS.keys()].map((name) => name.split('.')[0]).filter((name) => !isBuiltin(name)),
]);

export function builtinModule(specifier: string): Value | undefined {
  if (PACKAGE_EFFECTS.has(specifier)) return builtin(`npm:${specifier}`);
  if (specifier === 'bun') return builtin('Bun');
  if (!isBuiltin(specifier)) return secretModule(specifier) ?? frameworkModule(specifier);
  return builtin(
    specifier
      .replace(/^node:/, '')
      .replace('/', '.')
      .replace(ALIASES, '$1'),
  );
}

export function readGlobal(site: Site, name: string): Value {
  if (name === 'undefined') return NULLISH;
  if (name === 'NaN' || name === 'Infinity') return NUMBER;
  if (name === '__dirname' || name === '__filename') return MODULE_PATH;
  if (GLOBAL_NAMES.test(name)) return [GLOBAL_OBJECT];
  const isGlobalOfNode = /^(process|console|crypto|Proxy|WeakRef|eval)$/.test(name);
  if (KNOWN_ROOTS.has(name) || isGlobalOfNode || (effectOf(name) && !isBuiltin(name))) return builtin(name);
  const known = readDomGlobal(site, name) ?? readFrameworkGlobal(site, name);
  if (known) return known;
  noteRead(site, GLOBAL_OBJECT, name);
  return unresolved('is a global whose definition was not found');
}

function readEnvironment(site: Site, certain = true): Value {
  report(site, 'environment', certain);
  return plainData(site, true);
}

export function readBuiltin(site: Site, owner: string, key: string): Value {
  if (owner === GLOBAL_OBJECT.name) {
    const value = readGlobal(site, key);
    if (value[0].kind === 'unresolved') reportUnresolved(site, value[0].why);
    return value;
  }
  if (owner === DOM) return readDom(site, key, isCalled(site));
  if (isReactive(owner)) return readReactive(site, owner);
  if (ENVIRONMENT.has(owner) && effectOf(`${owner}.${key}`) !== 'io') return readEnvironment(site);
  if (key === 'default' || key === '__esModule') return builtin(owner);
  if (/^(call|apply|bind)$/.test(key) && owner !== 'Reflect') return builtin(`Function.prototype.${key}`);
  const name = `${owner}.${key}`.replace(ALIASES, '$1');
  if (CONTEXT_VALUES.test(name)) report(site, 'context');
  if (READS_OUTSIDE.test(owner) && (key === ANY_KEY || !isCalled(site))) report(site, 'environment');
  if (ENVIRONMENT.has(name) && !name.endsWith('.env')) return readEnvironment(site);
  if (FIXED_FOR_A_PROCESS.test(name)) return readEnvironment(site, false);
  if (owner === 'import.meta' && /^(url|dirname|filename)$/.test(key)) return MODULE_PATH;
  if (CONSTANT.test(name) && !FUNCTIONS.has(name)) return /sep|delimiter|EOL/.test(key) ? STRING : NUMBER;
  if (key === 'name' || key === 'length') return STRING;
  if (key === ANY_KEY && owner !== 'Math' && !effectOf(owner))
    reportUnresolved(site, 'picks a built-in by a computed name');
  if (owner === 'RegExp' && /^(\$|last|input)/.test(key)) reportUnresolved(site, 'reads the last match of any pattern');
  // A loop that walks down a built-in must come to an end.
  return builtin(name.split('.').length > 6 ? owner : name);
}

function isCalled({ node }: Site): boolean {
  return node.type.endsWith('CallExpression');
}

function isAsync({ site, name, args }: BuiltinCall): boolean {
  if (name.endsWith('Sync')) return false;
  const inAsync = (frame?: Frame): boolean =>
    Boolean(frame && ((frame.closure?.code.node as { async?: boolean })?.async || inAsync(frame.call?.frame)));
  return (
    name.includes('.promises') ||
    DENO_FILES.test(name) ||
    argumentsFrom(args).some(isClosure) ||
    (name.startsWith('npm:') && inAsync(site.frame))
  );
}

/** Whether the I/O only asks for something, as far as its name and its `method` option tell. */
function isLookup({ site, name, args }: BuiltinCall, kind: FindingKind): boolean {
  if (/^((npm:(graceful-)?)?fs|Deno)\b/.test(name)) return READS_FILES.test(name);
  const options = argumentsFrom(args).filter((atom) => atom.kind === 'instance');
  const methods = readProperty(site, options, 'method').map((atom) => textOf([atom]) ?? 'GET');
  return kind === 'async-io' && !SENDS.test(name) && methods.every((method) => /^(get|head)$/i.test(method));
}

function callWithEffect(call: BuiltinCall, effect: FindingKind): Value {
  const { site, name, args, isNew } = call;
  const kind = effect === 'io' && isAsync(call) ? 'async-io' : effect;
  const readsFiles = READS_BY_NAME.test(name);
  report(site, kind, true, { isLookup: readsFiles || isLookup(call, kind), readsFiles, isWarning: WARNS.test(name) });
  // Timers and emitters hand their arguments to other code; reads and random generators fill buffers.
  const handsOn = kind === 'timer' || kind === 'effect' || name.endsWith('postMessage');
  const exposed = (atom: Atom): boolean => isClosure(atom) || (FILLS.test(name) && brandOf(atom) === 'Bytes');
  escape(site, handsOn ? argumentsFrom(args) : argumentsFrom(args).filter(exposed));
  // What is done later with a stream, socket or logger is the same kind of effect.
  if ((isNew || MAKES_HANDLE.test(name) || /^npm:(?!node-fetch)[^.(]+$/.test(name)) && !name.includes('('))
    return builtin(`${name}()`);
  if (FETCHES.test(name)) return promiseOf(site, collectionOf(site, 'Response', plainData(site, true)));
  if (GIVES_PRIMITIVE.test(name)) return STRING_OR_NUMBER;
  return kind === 'async-io' ? promiseOf(site, plainData(site, true)) : plainData(site, true);
}

export function callBuiltin(call: BuiltinCall): Value {
  const { name, site } = call;
  const { purpose, notes } = site.frame.trace;
  if (purpose === 'check' && isSecretBuiltin(name)) notes.secrets.add(site);
  if (purpose === 'check' && name === 'require') notes.loads.set(site.node, site);
  if (name === DOM || name.startsWith(`${DOM}.`)) return callDom(call);
  const ofFramework = callFramework(call);
  if (ofFramework) return ofFramework;
  const exact = methodModel(name) ?? FUNCTIONS.get(name);
  if (exact) return exact(call);
  const effect = effectOf(name);
  if (effect) return callWithEffect(call, effect);
  const family = PURE_FAMILIES.find(([pattern]) => pattern.test(name))?.[1];
  return family ? family(call) : callUnknown(call.site, call.args, 'uses a built-in that the check does not know');
}
