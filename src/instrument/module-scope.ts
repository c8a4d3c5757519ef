import type { FunctionInfo } from '../protocol/events';
import { PREFIX, TRAILER } from '../protocol/markers';
import { RUNTIME_GLOBAL } from '../protocol/plan';

/** How code refers to one probe. */
export interface ProbeName {
  /** Holds the probe once `started` has run. */
  variable: string;
  /** An expression for the probe, which is made on first use. */
  started: string;
}

// The program may have replaced any built-in, so these reach none through a global or a prototype.
const HELPERS = {
  /** Ends a call of an expression, and gives its value. */
  leave: '(p,c,v){if(c===false)return v;c.result=v;return p.leave(c)}',
  /** With `new`, gives its argument. V8's error messages then describe it as they do the `new` that it wraps. */
  made: '(v){return v}',
  /** The items of a list from an index on. */
  from: '(a,n){var b={__proto__:null,length:0};while(n<a.length)b[b.length++]=a[n++];return b}',
  /** The array of an object's values. */
  array: `(o){return ${RUNTIME_GLOBAL}.fill([],o)}`,
};

export function asciiJson(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^ -~]/g, escape);
}

/** What rewritten code declares at its top level. It follows the code, and all of it hoists. */
export class ModuleScope {
  /** Tells apart the closures that the module itself makes. */
  readonly closureVariable: string;
  private readonly tag: string;
  private readonly probes: (() => FunctionInfo)[] = [];
  private readonly helpers = new Set<keyof typeof HELPERS>();

  /** Plain scripts share one global scope, so each file's variables need names of their own. */
  constructor(file: string) {
    let hash = 0;
    for (let index = 0; index < file.length; index++) hash = (Math.imul(hash, 31) + file.charCodeAt(index)) | 0;
    this.tag = `${PREFIX}_${(hash >>> 8).toString(36)}`;
    this.closureVariable = `${this.tag}_k`;
  }

  /** `describe` is called once all the edits are made. */
  addProbe(describe: () => FunctionInfo): ProbeName {
    const index = this.probes.push(describe) - 1;
    const variable = `${this.tag}_${index}`;
    return { variable, started: `${variable}??=${this.tag}(${index})` };
  }

  helper(name: keyof typeof HELPERS): string {
    this.helpers.add(name);
    return `${this.tag}_${name}`;
  }

  toString(): string {
    const { tag } = this;
    const files: string[] = [];
    // Each stays a string until its function runs. It holds the index of its file, and the rest.
    const table = this.probes.map((describe) => {
      const { file, ...info } = describe();
      if (!files.includes(file)) files.push(file);
      return JSON.stringify([files.indexOf(file), info]);
    });
    const variables = [this.closureVariable, `${tag}_t`, ...table.map((_, index) => `${tag}_${index}`)];
    const probe = `function ${tag}(i){return ${RUNTIME_GLOBAL}.probe(${asciiJson(files)},(${tag}_t??=${asciiJson(table)})[i])}`;
    const helpers = [...this.helpers].map((name) => `function ${tag}_${name}${HELPERS[name]}`);
    return `${TRAILER};var ${variables.join(',')};${probe}${helpers.join('')}`;
  }
}
