// Frameworks that track reads. Reading their state subscribes the running effect, which a hit would not do.
import { escape } from '../evaluate/calls';
import type { BuiltinCall } from '../model/builtins';
import { report, type Site } from '../model/trace';
import { ELEMENT, REACTIVE, RUNE, argumentsFrom, builtin, isClosure, type Value } from '../model/values';

const TRACKING = [
  'vue @vue/reactivity @vue/runtime-core @vue/runtime-dom pinia',
  'svelte svelte/store svelte/reactivity svelte/motion',
  '@preact/signals @preact/signals-core @preact/signals-react solid-js solid-js/store mobx valtio @angular/core',
].flatMap((names) => names.split(' '));
const WITH_HOOKS = ['react', 'react-dom', 'preact/hooks', 'preact/compat'];

/** What a compiler provides. A variable that holds the result is itself tracked. */
const RUNES = /^(\$(state|derived|props|bindable|effect|inspect)|defineProps|defineModel|withDefaults)$/;
const MAKES_STATE =
  /^((shallow|custom|to)?(Refs?|Reactive|Readonly)|ref|reactive|readonly|computed|signal|linkedSignal|input|model|writable|readable|derived|observable|proxy|tweened|spring|create(Signal|Memo|Store|Mutable|Resource)|defineStore|storeToRefs|Svelte(Map|Set|Date|URL\w*))(\.|$)/;
const READS_STATE = /^(get|unref|toValue|toRaw|untrack|untracked|snapshot|inject|getContext|use[A-Z]\w*)$/;
const MAKES_ELEMENT = /^(createElement|cloneElement|createPortal|h|createVNode)$/;
const TYPES =
  /^((Shallow|Computed|WritableComputed|Maybe)?Ref(OrGetter)?|Reactive|(Readonly|Writable|Input)?Signal|Accessor|Readable|Writable|IObservable\w+)$/;

const TRACKER = 'tracker';
const HOOKS = 'hooks';

export function frameworkModule(specifier: string): Value | undefined {
  return TRACKING.includes(specifier) ? builtin(TRACKER) : WITH_HOOKS.includes(specifier) ? builtin(HOOKS) : undefined;
}

export function reactiveType(name: string, specifier: string): Value | undefined {
  return TRACKING.includes(specifier) && TYPES.test(name) ? REACTIVE : undefined;
}

/** Nothing for a global that is no framework's. In Svelte, `$name` reads the store `name`. */
export function readFrameworkGlobal(site: Site, name: string): Value | undefined {
  if (RUNES.test(name)) return builtin(`${TRACKER}.rune`);
  const isStore = name.startsWith('$') && /\.svelte$/.test(site.frame.module.file);
  return isStore ? RUNE : undefined;
}

export function isReactive(name: string): boolean {
  return builtin(name)[0] === REACTIVE[0] || builtin(name)[0] === RUNE[0];
}

export function readReactive(site: Site, name: string): Value {
  report(site, 'reactive');
  return builtin(name);
}

/** Nothing if it is no framework's function, or one of which nothing is known. */
export function callFramework({ site, name, args }: BuiltinCall): Value | undefined {
  const [root, ...steps] = name.split('.');
  if (root !== TRACKER && root !== HOOKS && !isReactive(name)) return undefined;
  const path = steps.join('.');
  // An object that becomes reactive is changed through its proxy from then on.
  const given = escape(site, root === HOOKS ? argumentsFrom(args).filter(isClosure) : argumentsFrom(args));
  if (isReactive(name)) return readReactive(site, name);
  if (MAKES_ELEMENT.test(path)) return ELEMENT;
  if (root === HOOKS) {
    if (!/^use([A-Z]|$)/.test(path)) return undefined;
    report(site, 'hook');
    return given;
  }
  if (steps[0] === 'rune') return RUNE;
  if (READS_STATE.test(path)) readReactive(site, name);
  return READS_STATE.test(path) || MAKES_STATE.test(path) ? REACTIVE : undefined;
}
