// Probes move columns, and test runners find an inline snapshot by the column in a stack trace. V8's call sites cannot
// be changed, so whatever formats them is handed corrected ones: `Error.prepareStackTrace` becomes an accessor.
import { findSourceMap } from 'node:module';
import { originalColumn } from '../../protocol/shifts';
import { programGlobal } from './realm';

type Site = NodeJS.CallSite;
type Formatter = (error: Error, sites: Site[]) => unknown;

/** The moved columns of one script. */
export interface ScriptShifts {
  /** The script's name in a stack trace: a path or a URL. */
  name: string;
  shifts: string;
  /** What a stack trace adds to each line number, and to the columns of the first line. */
  lineOffset?: number;
  columnOffset?: number;
}

const OWN_SCRIPT = 'node:internal/memoscope/';
const { apply, defineProperty, getOwnPropertyDescriptor } = Reflect;
const CORRECTED = Symbol('corrected');

function withColumn(site: Site, column: number): Site {
  const line = site.getLineNumber();
  const overrides: Record<string | symbol, unknown> = {
    __proto__: null,
    [CORRECTED]: true,
    getColumnNumber: () => column,
    toString: () => String(site).replace(`:${line}:${site.getColumnNumber()}`, `:${line}:${column}`),
  };
  return new Proxy(site, {
    get(target, key) {
      const value: unknown = overrides[key] ?? target[key as keyof Site];
      return typeof value === 'function' && key !== 'constructor' ? value.bind(target) : value;
    },
  });
}

export class StackTraces {
  /** Adds the scripts that another thread has rewritten for this one. */
  catchUp?: () => void;
  private readonly scripts: Record<string, ScriptShifts | undefined> = Object.create(null);
  private readonly nodeFormatter = programGlobal.Error.prepareStackTrace;

  add(script: ScriptShifts): void {
    this.scripts[script.name] = script;
    this.watch(programGlobal.Error);
  }

  /** Corrects the stack traces of a realm's errors. */
  watch(realmError: object): void {
    const descriptor = getOwnPropertyDescriptor(realmError, 'prepareStackTrace');
    if (descriptor?.get) return;
    const wrappers = new WeakMap<object, Formatter>();
    const wrap = (formatter: unknown): unknown => {
      if (typeof formatter !== 'function') return formatter;
      if (!wrappers.has(formatter)) {
        const wrapper = this.correcting(formatter as Formatter);
        wrappers.set(formatter, wrapper).set(wrapper, wrapper);
      }
      return wrappers.get(formatter);
    };
    let current = wrap(descriptor?.value);
    defineProperty(realmError, 'prepareStackTrace', {
      // Bound functions print as built-ins do.
      get: (() => current).bind(undefined),
      set: ((formatter: unknown) => void (current = wrap(formatter))).bind(undefined),
      configurable: true,
    });
  }

  private correcting(formatter: Formatter): Formatter {
    // Node's own formatter reads the source map that we gave the script, which allows for the probes already.
    const readsOurMaps = formatter === this.nodeFormatter;
    return new Proxy(formatter, {
      apply: (target, receiver, values) => {
        if (Array.isArray(values[1])) this.correct(values[1], readsOurMaps);
        return apply(target, receiver, values);
      },
    });
  }

  /** In place, since the array belongs to the error's realm. */
  private correct(sites: Site[], readsOurMaps: boolean): void {
    this.catchUp?.();
    let kept = 0;
    for (let index = 0; index < sites.length; index++) {
      const site = sites[index];
      const name = site.getScriptNameOrSourceURL?.() ?? '';
      if (name.startsWith(OWN_SCRIPT)) continue;
      const script = this.scripts[name] ?? this.scripts[site.getFileName?.() ?? ''];
      const stays = !script || (site as { [CORRECTED]?: true })[CORRECTED] || (readsOurMaps && findSourceMap(name));
      sites[kept++] = stays ? site : this.moved(site, script);
    }
    sites.length = kept;
  }

  private moved(site: Site, { shifts, lineOffset = 0, columnOffset = 0 }: ScriptShifts): Site {
    const line = site.getLineNumber()! - lineOffset;
    const margin = 1 + (line === 1 ? columnOffset : 0);
    const column = originalColumn(shifts, line, site.getColumnNumber()! - margin) + margin;
    return column === site.getColumnNumber() ? site : withColumn(site, column);
  }
}
