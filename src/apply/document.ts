import type { File, Node } from '@babel/types';
import MagicString from 'magic-string';
import { componentScripts } from '../source/component-scripts';
import { listFunctions, type SourceFunction } from '../source/functions';
import { isExpression, memoizableNamed, type Expression } from '../source/memoizable';
import { parseSource } from '../source/parse';
import { walk, type Path } from '../source/walk';

const TERMINATED = /^(Expression|Return|Throw)Statement$|^(Import|Variable)Declaration$/;

export function lineEndOf(text: string): string {
  return text.split('\r\n').length - 1 > text.split(/(?<!\r)\n/).length - 1 ? '\r\n' : '\n';
}

/** How often each identifier occurs under `root`. */
export function countNames(root: Node): Map<string, number> {
  const counts = new Map<string, number>();
  walk({ node: root }, ({ node }) => {
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
      counts.set(node.name, (counts.get(node.name) ?? 0) + 1);
    }
  });
  return counts;
}

export function unusedName(base: string, taken: { has(name: string): boolean }): string {
  let name = base;
  for (let ordinal = 2; taken.has(name); ordinal++) name = `${base}${ordinal}`;
  return name;
}

/** Joins the names in a text into one identifier. */
export function camelCase(text: string): string {
  const words = text.match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu) ?? [];
  const name = words.map((word) => word[0].toUpperCase() + word.slice(1)).join('');
  return name.charAt(0).toLowerCase() + name.slice(1);
}

/** The last part of a function's dotted name. */
export function ownName({ name }: SourceFunction): string {
  return name.slice(name.lastIndexOf('.') + 1).replace(/~\d+$/, '');
}

/** Whether a node under `root` passes `test`, leaving out the parts that `skip` names. */
export function contains(
  root: Node,
  test: (node: Node, path: Path) => boolean,
  skip?: (node: Node) => unknown,
): boolean {
  let found = false;
  walk({ node: root }, (path) => !skip?.(path.node) && !(found ||= test(path.node, path)));
  return found;
}

export function topLevelStatement(path: Path): Node {
  return path.parent!.node.type === 'Program' ? path.node : topLevelStatement(path.parent!);
}

/** One version of a source file, with the habits of its author. */
export class Document {
  readonly ast: File;
  readonly names: Map<string, number>;
  readonly isTypeScript: boolean;
  /** Where each script of a Vue or Svelte component lies. `undefined` for any other file. */
  readonly scripts?: [start: number, end: number][];
  readonly eol: string;
  readonly semicolon: string;
  readonly indentUnit: string;
  private readonly quoteMark: string;
  private listed: SourceFunction[] | undefined;

  constructor(
    readonly text: string,
    readonly file: string,
  ) {
    this.ast = parseSource(text, file);
    this.names = countNames(this.ast.program);
    const component = componentScripts(text, file);
    this.scripts = component?.ranges;
    this.isTypeScript = /\.([cm]?ts|tsx)$/i.test(component?.extension ?? file);
    this.eol = lineEndOf(text);
    this.indentUnit = /^([ \t]*)(?:\S.*)?[{([]\r?\n\1(\t| +)[^\s*]/m.exec(component?.text ?? text)?.[2] ?? '  ';
    let [semicolons, doubleQuotes] = [0, 0];
    walk({ node: this.ast.program }, ({ node, parent, field }) => {
      if (TERMINATED.test(node.type) && field !== 'init' && field !== 'left') {
        semicolons += text[node.end! - 1] === ';' ? 1 : -1;
      } else if (/^(String|Directive)Literal$/.test(node.type) && parent!.node.type !== 'JSXAttribute') {
        doubleQuotes += text[node.start!] === '"' ? 1 : -1;
      }
    });
    this.semicolon = semicolons < 0 ? '' : ';';
    this.quoteMark = doubleQuotes > 0 ? '"' : "'";
  }

  source({ start, end }: Pick<Node, 'start' | 'end'>): string {
    return this.text.slice(start!, end!);
  }

  quote(value: string): string {
    const json = JSON.stringify(value);
    return this.quoteMark === '"' ? json : `'${json.slice(1, -1).replace(/\\"/g, '"').replace(/'/g, "\\'")}'`;
  }

  get functions(): SourceFunction[] {
    return (this.listed ??= listFunctions(this.ast));
  }

  findExpression(name: string): Expression | undefined {
    const found = memoizableNamed(this.functions, name);
    return found && isExpression(found) ? found : undefined;
  }

  find(name: string): SourceFunction {
    const fn = this.functions.find((candidate) => candidate.name === name);
    if (!fn) throw new Error('There is no such function.');
    return fn;
  }

  /** The next version. It is parsed, so an edit that breaks the syntax throws instead of reaching a file. */
  edit(change: (text: MagicString) => void): Document {
    const text = new MagicString(this.text);
    change(text);
    return text.hasChanged() ? new Document(text.toString(), this.file) : this;
  }
}
