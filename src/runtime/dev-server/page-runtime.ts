// How a rewritten script gets the runtime before its first statement, with no change to the page's HTML.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { decode, encode } from '@jridgewell/sourcemap-codec';
import { PREFIX } from '../../protocol/markers';
import { RUNTIME_PATH, type PagePlan } from '../../protocol/page';
import { RUNTIME_GLOBAL, type Plan } from '../../protocol/plan';
import type { Script } from './scripts';

const BOOT = `${PREFIX}boot`;
const COMMENTS_AND_SPACES = /\s+|\/\/.*|\/\*[^]*?\*\//gy;

function isStrict(code: string): boolean {
  let start = 0;
  for (const [skipped] of code.matchAll(COMMENTS_AND_SPACES)) start += skipped.length;
  return /^(["'])use strict\1/.test(code.slice(start, start + 12));
}

/** A module without imports or exports passes for a classic script, and what suits that suits it too. */
function isModule(code: string): boolean {
  try {
    compileFunction(code);
    return false;
  } catch {
    return true;
  }
}

function shiftFirstLine(mappings: string, columns: number): string {
  const [first] = /^[^,;]*/.exec(mappings)!;
  if (!first) return mappings;
  // Later segments count from this one.
  const lines = decode(first);
  lines[0][0][0] += columns;
  return encode(lines) + mappings.slice(first.length);
}

export class PageRuntime {
  private readonly bundle = readFileSync(join(__dirname, 'page.js'), 'utf8');
  /** By origin. */
  private readonly bases = new Map<string, string>();

  asModule(plan: Plan, base: string): string {
    return `(function(pagePlan){${this.bundle}})(${this.planFor(plan, base)})`;
  }

  /** The addition shares the script's first line, so that the lines in stack traces stay right. */
  addTo(script: Script, plan: Plan, url: URL, mayBeModule: boolean): Script {
    const code = script.code.replace(/^\uFEFF/, ' ').replace(/^#!/, '//');
    const [prefix, suffix] =
      mayBeModule && isModule(code)
        ? [`import${JSON.stringify(this.baseFor(url) + RUNTIME_PATH)};`, '']
        : [
            `${isStrict(code) ? '"use strict";' : ''}${BOOT}();`,
            this.bootFunction(plan, url.origin + this.baseFor(url)),
          ];
    const map = script.map && { ...script.map, mappings: shiftFirstLine(script.map.mappings, prefix.length) };
    return { code: prefix + code + suffix, map };
  }

  /** The folder of the first script. A proxy in front passes that on, and all modules then import one runtime. */
  private baseFor({ origin, pathname }: URL): string {
    if (!this.bases.has(origin)) this.bases.set(origin, pathname.slice(0, pathname.lastIndexOf('/')));
    return this.bases.get(origin)!;
  }

  /** A classic script cannot wait for another, so it carries the runtime. */
  private bootFunction(plan: Plan, base: string): string {
    const start = `var start=function(pagePlan){${this.bundle}},plan=${this.planFor(plan, base)};`;
    // Under a name of its own a debugger can skip it. A page's policy may forbid that.
    const name = JSON.stringify(`)\n//# sourceURL=${base}${RUNTIME_PATH}`);
    const rename = plan.live ? `try{start=(0,eval)("("+start+${name})}catch{}` : '';
    return `\n;function ${BOOT}(){if(typeof ${RUNTIME_GLOBAL}=="object")return;${start}${rename}start(plan)}`;
  }

  private planFor({ targets, previews, purity, verify, token, revision, ...plan }: Plan, base: string): string {
    const flags = { suggest: Boolean(plan.suggest), unrecorded: Boolean(plan.unrecorded) };
    return JSON.stringify({ targets, previews, purity, verify, token, revision, base, ...flags } satisfies PagePlan);
  }
}
