// The source files under one folder. Their text rules most of them out of a search, so that few are parsed.
import { relative } from 'node:path';
import { ImportGraph } from '../../source/import-graph';
import { addTo } from '../model/notes';
import type { Module } from './module';
import type { Project } from './project';

const TEST_FILE = /\.(test|spec)\.\w+$|(^|[\\/])(__tests__|__mocks__|tests?)[\\/]/;
const GETTER = /\bget\s+([\w$]+)\s*\(/g;
// `name(...) {`, `name(...): Type`, `name<T>(`, and a function that is assigned or is a property's value.
const METHOD =
  /(?<![\w$.])([\w$]+)\s*[(<](?![^\n{]{0,200};)|(?<![\w$])([\w$]+)\s*[=:]\s*(?:async|function|[(<]|[\w$]+\s*=>)/g;
const ASSIGNMENT = /\.([\w$]+)\s*=(?![=>])|\.(prototype)\s*[,[]/g;
const QUALIFIED_ASSIGNMENT = /(?<![\w$])([\w$]+\.[\w$]+)\s*=(?![=>])/g;
const PATTERNS = { getter: GETTER, method: METHOD, assignment: ASSIGNMENT, qualified: QUALIFIED_ASSIGNMENT };
const MAY_INHERIT = /\b(extends|implements|prototype)\b/;
/** More take longer to parse than a question may. */
const MAX_OPENED_FILES = 300;

export interface Found {
  modules: Module[];
  /** Otherwise there are too many files, or one that matters is too large or does not parse. */
  isComplete: boolean;
}

export function together(searches: Found[]): Found {
  const modules = [...new Set(searches.flatMap((found) => found.modules))];
  return { modules, isComplete: searches.every((found) => found.isComplete) };
}

export class Workspace {
  /** Whether `files` are all that it has. */
  readonly isListed: boolean;
  private readonly files: string[];
  private readonly graphs = new Map<RegExp | undefined, ImportGraph>();
  private readonly neighbours = new Map<Module, Found>();
  private readonly matches = new Map<RegExp, string[]>();
  private readonly indexes = new Map<RegExp, Map<string, Set<string>>>();

  constructor(
    private readonly project: Project,
    readonly folder: string,
  ) {
    const files = project.disk.sourcesUnder(folder);
    this.files = files ?? [];
    this.isListed = files !== undefined;
  }

  isTest(file: string): boolean {
    return TEST_FILE.test(relative(this.folder, file));
  }

  /** `pattern` is as for `ImportGraph`. */
  graph(pattern?: RegExp): ImportGraph {
    const { project, graphs } = this;
    if (!graphs.has(pattern)) {
      // A file that is too large to follow is a bundle as a rule, and matters only if it imports a module in question.
      const textOf = (file: string): string | undefined => project.textOf(file) ?? project.disk.wholeText(file);
      graphs.set(pattern, new ImportGraph(this.files, { textOf, resolve: project.resolve.bind(project) }, pattern));
    }
    return graphs.get(pattern)!;
  }

  importersOf(module: Module): Found {
    return this.open(this.graph().importersOf(module.file));
  }

  /** The module, and the files besides tests that import it or a file that hands its exports on. */
  near(module: Module): Found {
    if (this.neighbours.has(module)) return this.neighbours.get(module)!;
    const importersOf = ({ file }: Module): Found => this.open(this.withoutTests(this.graph().importersOf(file)));
    const direct = importersOf(module);
    const barrels = direct.modules.filter(({ exports }) => exports.handsOn);
    const found = together([{ modules: [module], isComplete: true }, direct, ...barrels.map(importersOf)]);
    this.neighbours.set(module, found);
    return found;
  }

  /** The module, and the files that may declare such a member: those near it, and with `anywhere`, any subclass's. */
  declaring(module: Module, name: string, kind: 'method' | 'getter', anywhere: boolean): Found {
    const files = this.withoutTests([...this.naming(kind, name)]).filter((file) => file !== module.file);
    const near = files.length > 0 ? this.near(module) : { modules: [module], isComplete: this.isListed };
    const modules = near.modules.filter((each) => each === module || files.includes(each.file));
    const heirs = anywhere ? files.filter((file) => MAY_INHERIT.test(this.project.textOf(file)!)) : [];
    return together([{ ...near, modules }, this.open(heirs)]);
  }

  /** The files whose text declares or assigns a member of that name. A qualified one is `object.name`. */
  naming(kind: keyof typeof PATTERNS, name: string): Set<string> {
    const pattern = PATTERNS[kind];
    if (!this.indexes.has(pattern)) {
      const index = new Map<string, Set<string>>();
      for (const file of this.files) {
        const matches = (this.project.textOf(file) ?? '').matchAll(pattern);
        for (const [, first, second] of matches) addTo(index, first ?? second, file);
      }
      this.indexes.set(pattern, index);
    }
    return this.indexes.get(pattern)!.get(name) ?? new Set();
  }

  matching(pattern: RegExp): string[] {
    if (!this.matches.has(pattern)) {
      this.matches.set(
        pattern,
        this.files.filter((file) => pattern.test(this.project.textOf(file) ?? '')),
      );
    }
    return this.matches.get(pattern)!;
  }

  withoutTests(files: string[]): string[] {
    return files.filter((file) => !this.isTest(file));
  }

  open(files: string[]): Found {
    const modules = files.slice(0, MAX_OPENED_FILES).flatMap((file) => this.project.tryOpen(file) ?? []);
    return { modules, isComplete: this.isListed && modules.length === files.length };
  }
}
