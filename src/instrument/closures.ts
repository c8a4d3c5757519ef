import type { Function as FunctionNode, Node } from '@babel/types';
import { PREFIX } from '../protocol/markers';
import { spellKey } from '../source/names';
import { isFunction, walk, type Path } from '../source/walk';
import { blockStart } from './body';
import { Layer, outerStart, type Edits } from './edits';

const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;
const FIELD = /^Class\w*Property$/;

/** The expression that makes a function: itself, or the object or class that holds a method. */
function makerOf(path: Path): Path {
  if (path.node.type === 'ObjectMethod') return path.parent!;
  return /^Class\w*Method$/.test(path.node.type) ? path.parent!.parent! : path;
}

function suspends(root: Node): boolean {
  let found = false;
  walk({ node: root }, ({ node }) => {
    found ||= node.type === 'AwaitExpression' || node.type === 'YieldExpression';
    return !isFunction(node);
  });
  return found;
}

/** The name that the language gives an anonymous function or class at this place. */
function inferredName({ parent, field }: Path): string | undefined {
  const holder = parent!.node;
  if (field === 'value' && 'key' in holder) return spellKey(holder.key, false);
  const target = field === 'right' && 'left' in holder ? holder.left : field === 'init' && 'id' in holder && holder.id;
  return target && target.type === 'Identifier' ? target.name : undefined;
}

/**
 * Two closures of one function must not share entries. Each place that can run more than once gets a
 * variable of its own, which the closures made there number on their first call.
 */
export class Closures {
  private readonly variables = new Map<Node, string>();
  /** Declarations for the bodies of instrumented functions, which add them to their own prologue. */
  private readonly hosted = new Map<Node, string>();

  constructor(
    private readonly edits: Edits,
    private readonly instrumented: Set<Node>,
    private readonly moduleVariable: string,
  ) {}

  declarationsIn(node: FunctionNode): string {
    return this.hosted.get(node) ?? '';
  }

  /** An expression that is equal for two calls exactly when they call the same closure. */
  identify(path: Path<FunctionNode>, probe: string): string {
    const isField = FIELD.test(path.parent!.node.type) && path.field === 'value';
    if (isField && path.node.type === 'ArrowFunctionExpression') return 'this';
    return `${this.variableFor(makerOf(path))}??=${probe}.newClosure()`;
  }

  private variableFor(maker: Path): string {
    const { edits } = this;
    for (let child = maker; child.parent; child = child.parent) {
      const { field, node: inner } = child;
      const outer = child.parent.node;
      if (isFunction(outer) && field === 'body') return this.inBody(outer);
      if (LOOP.test(outer.type) && field === 'body') {
        return this.declare(inner, (name) => {
          edits.open(inner.start!, `{let ${name};`, outer);
          edits.close(inner.end!, '}', outer);
        });
      }
      const repeats =
        (isFunction(outer) && field === 'params') ||
        (FIELD.test(outer.type) && field === 'value') ||
        (LOOP.test(outer.type) && field !== 'init' && field !== 'right');
      if (repeats && maker.node.type.endsWith('Expression') && !suspends(maker.node)) return this.around(maker);
    }
    return this.moduleVariable;
  }

  private inBody(outer: FunctionNode): string {
    const { edits } = this;
    const { body } = outer;
    return this.declare(outer, (name) => {
      if (this.instrumented.has(outer)) this.hosted.set(outer, `var ${name};`);
      else if (body.type === 'BlockStatement') edits.open(blockStart(body), `;var ${name};`, body);
      else {
        edits.open(outerStart(body), `{var ${name};return(`, outer);
        edits.close(outer.end!, ')}', outer);
      }
    });
  }

  /** Where no statement fits, an arrow that is called at once supplies the scope. */
  private around(maker: Path): string {
    const { node } = maker;
    const inferred = node.type === 'ObjectExpression' ? undefined : inferredName(maker);
    const key = JSON.stringify(inferred ?? '');
    // With a computed key, V8 would replace a class's own static `name`.
    const property = inferred === '__proto__' ? `[${key}]` : key;
    return this.declare({ ...node }, (name) => {
      this.edits.wrap(node, `((${name}=>({${property}:`, `})[${key}])())`, Layer.ClosureScope);
    });
  }

  private declare(scope: Node, insert: (name: string) => void): string {
    let name = this.variables.get(scope);
    if (!name) {
      this.variables.set(scope, (name = `${PREFIX}k${this.variables.size}`));
      insert(name);
    }
    return name;
  }
}
