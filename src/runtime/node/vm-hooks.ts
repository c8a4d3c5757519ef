import { fileURLToPath } from 'node:url';
import vm from 'node:vm';
import { wrapMethod } from './exit';
import { installRuntime, type Runtime } from './globals';
import type { Transformer } from '../loader/transform';

type Options = { filename?: string; identifier?: string; cachedData?: unknown } | string | undefined;

// Source maps describe a module's code without these, so each is taken off and put back.
const WRAPPERS: [prefix: RegExp, suffix: RegExp][] = [
  // Vitest
  [/^(?:'use strict';)?async \([^)]*\)=>\{\{/, /\n\}\}$/],
  // Jest 29
  [/^\(\{"Object\.<anonymous>":function\([^)]*\)\{/, /\n\}\}\);$/],
  // Module.wrap
  [/^\(function \(exports, require, module, __filename, __dirname[^)]*\) \{ /, /\n\}\);?$/],
];

function fileOf(options: Options): string | undefined {
  const name = typeof options === 'string' ? options : (options?.filename ?? options?.identifier);
  return typeof name === 'string' && name.startsWith('file:///') ? fileURLToPath(name) : name;
}

function transformWrapped(code: string, file: string, transformer: Transformer): string {
  const wrapper = WRAPPERS.find(([prefix]) => prefix.test(code));
  const prefix = wrapper?.[0].exec(code)?.[0] ?? '';
  const suffix = wrapper?.[1].exec(code.slice(-8))?.[0] ?? '';
  const inner = code.slice(prefix.length, code.length - suffix.length);
  const transformed = transformer.transform(inner, file);
  return transformed === inner ? code : prefix + transformed + suffix;
}

/** Test runners compile modules themselves, and Jest runs them in realms of its own. */
export function hookVm(transformer: Transformer, runtime: Runtime): void {
  const { runInContext } = vm;
  const contexts = new Set<WeakRef<object>>();
  let needed = false;
  const prepare = (context: object): void =>
    installRuntime(context, runInContext('Object.getPrototypeOf(() => {})', context), runtime);

  /** Rewrites the code among a call's arguments. */
  const rewrite = (values: unknown[], optionsAt: number): unknown[] => {
    const [code] = values;
    const options = values[optionsAt] as Options;
    const file = fileOf(options);
    if (typeof code !== 'string' || typeof file !== 'string') return values;
    const transformed = transformWrapped(code, file, transformer);
    if (transformed === code) return values;
    // Sandboxes are left alone until some code needs its probes.
    needed = true;
    for (const context of contexts) if (context.deref()) prepare(context.deref()!);
    contexts.clear();
    const fresh = typeof options === 'object' && options.cachedData ? { ...options, cachedData: undefined } : options;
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
  // Such a context is made where we cannot see it, so the script's probes need it made first.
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
