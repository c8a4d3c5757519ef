import { relative, sep } from 'node:path';
import { readFromDisk } from '../../apply/read-file';
import { GainlessFunctions, type Gainless } from '../../instrument/gainless';
import { listFunctions, type SourceFunction } from '../../source/functions';
import { parseSource } from '../../source/parse';
import type { Frame } from './call-tree';

export interface NamedFunction {
  /** Relative to the root, with forward slashes. */
  file: string;
  name: string;
  line: number;
  /** Why it cannot be cached, if it cannot. */
  refusal?: string;
  gainless?: Gainless;
}

export function isTopLevel({ name, line, column }: Frame): boolean {
  return name === '' && line === 0 && column === 0;
}

/** Gives frames the names that the rest of a report knows them by. It parses only the files that it is asked about. */
export class SourceNames {
  private readonly functions = new Map<string, SourceFunction[] | undefined>();
  private readonly named = new Map<Frame, NamedFunction>();
  private readonly texts: Map<string, string | undefined>;

  /** The `files` are read at once, since an edit would move their functions away from their frames. */
  constructor(
    private readonly root: string,
    files: string[],
  ) {
    this.texts = new Map([...new Set(files)].map((file) => [file, readFromDisk(file)]));
  }

  relative(file: string): string {
    return relative(this.root, file).split(sep).join('/');
  }

  of(frame: Frame): NamedFunction {
    if (!this.named.has(frame)) this.named.set(frame, this.lookUp(frame));
    return this.named.get(frame)!;
  }

  private lookUp(frame: Frame): NamedFunction {
    const file = this.relative(frame.file);
    const topLevel = { file, name: '(top level)', line: 1, refusal: 'This code is in no function, and runs once.' };
    if (isTopLevel(frame)) return topLevel;
    const functions = this.functionsIn(frame.file);
    if (!functions) return { file, name: frame.name || '<function>', line: frame.line + 1 };
    const isBefore = ({ line, column }: { line: number; column: number }): boolean =>
      line - 1 < frame.line || (line - 1 === frame.line && column <= frame.column);
    const fn = functions.findLast(({ path: { node } }) => isBefore(node.loc!.start) && !isBefore(node.loc!.end));
    return fn
      ? { file, name: fn.name, line: fn.line, refusal: fn.refusal, gainless: new GainlessFunctions().describe(fn.path) }
      : topLevel;
  }

  private functionsIn(file: string): SourceFunction[] | undefined {
    if (!this.functions.has(file)) {
      try {
        this.functions.set(file, listFunctions(parseSource(this.texts.get(file) ?? readFromDisk(file)!, file)));
      } catch {
        // V8's own name will do for a file that is gone, or in another language.
        this.functions.set(file, undefined);
      }
    }
    return this.functions.get(file);
  }
}
