// Programs read their functions' text: to send it to a worker, or to see which parameters it uses. Bun's compiler
// drops the comments that mark our insertions, so the text is made again from the code that we gave it.
import { extname } from 'node:path';
import type { enclosingSource } from '../../instrument/enclosing';
import { PREFIX, isInstrumented } from '../../protocol/markers';
import { attempt } from '../loader/log';
import { loadBundle } from '../node/realm';
import { Bun, type Loader } from './api';

/** How Bun may print the prefix of our names. */
const ESCAPED_PREFIX = /\$\\u(\{b5\}|00b5)/gi;

export class FunctionTexts {
  private readonly files = new Map<string, string>();
  private readonly known = new Map<string, string>();
  private rewriter?: { enclosingSource: typeof enclosingSource };

  add(file: string, rewritten: string): void {
    if (isInstrumented(rewritten)) this.files.set(file, rewritten);
  }

  /** What `toString` would give without the probes. */
  original(printed: string): string {
    const text = printed.replace(ESCAPED_PREFIX, () => PREFIX);
    if (!text.includes(PREFIX)) return printed;
    if (!this.known.has(text))
      this.known.set(text, attempt('the text of a function', () => this.restore(text)) ?? printed);
    return this.known.get(text)!;
  }

  private restore(text: string): string | undefined {
    this.rewriter ??= loadBundle<{ enclosingSource: typeof enclosingSource }>('rewriter');
    return this.rewriter.enclosingSource(text, this.files, (code, file) => {
      const loader = extname(file).replace(/^\.[cm]?/, '') as Loader;
      return new Bun.Transpiler({ loader, deadCodeElimination: false }).transformSync(code);
    });
  }
}
