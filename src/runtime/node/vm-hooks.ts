import { fileURLToPath } from 'node:url';
import vm from 'node:vm';
import { RUNTIME_GLOBAL } from '../../protocol/plan';
import { REALM_PARTS, watchCollections, watchesIdentity, type Realm } from '../loader/collections';
import { installRuntime, type Runtime } from '../loader/global';
import type { Transformer } from '../loader/transform';
import { programGlobal } from './realm';
import type { StackTraces } from './stack-traces';
import { wrapMethod } from './wrap';

interface Options {
  filename?: string;
  identifier?: string;
  cachedData?: unknown;
  lineOffset?: number;
  columnOffset?: number;
}

// Source maps describe a module's code without these, so each is taken off and put back.
const WRAPPERS: [prefix: RegExp, suffix: RegExp][] = [
  // Vitest
  [/^(?:'use strict';)?async \([^)]*\)=>\{\{/, /\n\}\}$/],
  // Jest 29
  [/^\(\{"Object\.<anonymous>":function\([^)]*\)\{/, /\n\}\}\);$/],
  // Module.wrap
  [/^\(function \(exports, require, module, __filename, __dirname[^)]*\) \{ /, /\n\}\);?$/],
];

function transformScript(
  code: string,
  options: Options,
  transformer: Transformer,
  traces: StackTraces,
): string | undefined {
  const { filename, identifier, lineOffset, columnOffset = 0 } = options;
  const name = filename ?? identifier;
  if (typeof name !== 'string') return undefined;
  const wrapper = WRAPPERS.find(([prefix]) => prefix.test(code));
  const prefix = wrapper?.[0].exec(code)?.[0] ?? '';
  const suffix = wrapper?.[1].exec(code.slice(-8))?.[0] ?? '';
  const inner = code.slice(prefix.length, code.length - suffix.length);
  const transformed = transformer.transform(inner, name.startsWith('file:///') ? fileURLToPath(name) : name);
  if (!transformed) return undefined;
  traces.add({ name, shifts: transformed.shifts, lineOffset, columnOffset: columnOffset + prefix.length });
  return prefix + transformed.code + suffix;
}

/** Test runners compile modules themselves, and Jest runs them in realms of its own. */
export function hookVm(transformer: Transformer, runtime: Runtime, traces: StackTraces): void {
  const { runInContext } = vm;
  const contexts = new Set<WeakRef<object>>();
  let needed = false;
  const prepare = (context: object): void => {
    if (!Object.hasOwn(context, RUNTIME_GLOBAL) && watchesIdentity(transformer.planFile.read()!)) {
      // A sandbox may have been lent the built-ins of our realm, which are watched already.
      const realm: Realm = runInContext(`({ ${REALM_PARTS.join()} })`, context);
      if (realm.Map !== programGlobal.Map) watchCollections(realm, runtime.witness);
    }
    installRuntime(context, runInContext('Object.getPrototypeOf(() => {})', context), runtime);
    traces.watch(runInContext('Error', context));
  };

  /** Rewrites the code among a call's arguments. */
  const rewrite = (values: unknown[], optionsAt: number): unknown[] => {
    const [code] = values;
    const given = values[optionsAt] as Options | string | undefined;
    const options = typeof given === 'string' ? { filename: given } : given;
    const transformed = typeof code === 'string' && options && transformScript(code, options, transformer, traces);
    if (!transformed) return values;
    // Sandboxes are left alone until some code needs its probes.
    needed = true;
    for (const context of contexts) if (context.deref()) prepare(context.deref()!);
    contexts.clear();
    const fresh = options.cachedData ? { ...options, cachedData: undefined } : given;
    return values.with(0, transformed).with(optionsAt, fresh);
  };
  const noteContext = <T>(context: T): T => {
    if (needed) prepare(context as object);
    else if (contexts.size < 1000) contexts.add(new WeakRef(context as object));
    return context;
  };

  const { createContext } = vm;
  wrapMethod(
    vm,
    'createContext',
    (original) =>
      (...values) =>
        noteContext(original(...values)),
  );
  wrapMethod(
    vm,
    'runInThisContext',
    (original) =>
      (...values) =>
        original(...rewrite(values, 1)),
  );
  wrapMethod(
    vm,
    'compileFunction',
    (original) =>
      (...values) =>
        original(...rewrite(values, 2)),
  );
  wrapMethod(vm, 'runInContext', (original) => (...values) => {
    const rewritten = rewrite(values, 2);
    if (rewritten !== values && vm.isContext(values[1] as object)) prepare(values[1] as object);
    return original(...rewritten);
  });
  // Node would make the context out of our sight, so it is made here first and given the probes' global.
  const instrumented = new WeakSet<object>();
  wrapMethod(
    vm.Script.prototype,
    'runInNewContext',
    (original) =>
      function (sandbox, options) {
        const context = instrumented.has(this as object) ? noteContext(createContext(sandbox as object)) : sandbox;
        return original.call(this, context, options);
      },
  );
  const classes = vm as unknown as Record<string, (new (...values: unknown[]) => object) | undefined>;
  for (const name of ['Script', 'SourceTextModule'].filter((className) => classes[className])) {
    classes[name] = new Proxy(classes[name]!, {
      construct(target, values, newTarget) {
        const rewritten = rewrite(values, 1);
        const script = Reflect.construct(target, rewritten, newTarget);
        if (rewritten !== values) instrumented.add(script);
        return script;
      },
    });
  }
}
