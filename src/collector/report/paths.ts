import { isAbsolute, relative, sep } from 'node:path';
import type { Target } from '../../protocol/settings';
import { realPath } from '../../source/real-path';

/** Processes know a file by its real path, and reports by the one through which the user chose it. */
export class Paths {
  private readonly realRoot: string;
  private readonly chosenAs = new Map<string, string>();
  private readonly relatives = new Map<string, string>();

  constructor(private readonly root: string) {
    this.realRoot = realPath(root);
  }

  real<T extends Pick<Target, 'file'>>(target: T): T {
    const file = realPath(target.file);
    this.chosenAs.set(file, target.file);
    this.relatives.delete(file);
    return { ...target, file };
  }

  /** A report names thousands of functions in a few files. */
  relative(file: string): string {
    if (!this.relatives.has(file)) this.relatives.set(file, this.relativeAnew(file));
    return this.relatives.get(file)!;
  }

  private relativeAnew(file: string): string {
    const asChosen = relative(this.root, this.chosenAs.get(file) ?? file);
    const outside = (path: string): boolean => path.startsWith(`..${sep}`) || isAbsolute(path);
    const real = relative(this.realRoot, file);
    return (outside(asChosen) && !outside(real) ? real : asChosen).split(sep).join('/');
  }
}
