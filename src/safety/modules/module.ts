import type { File, Node } from '@babel/types';
import { Frame, Scope } from '../scope';
import { hoist, hoistVars } from '../evaluate/declarations';
import { runStatement } from '../evaluate/statements';
import { Trace, allocate, fill } from '../trace';
import { NOTHING, type Instance } from '../values';
import { indexExports, type ExportTable } from './exports';
import { collectFacts, type Facts } from './facts';
import type { Project } from './project';

const STEPS_PER_STATEMENT = 10_000;

/** A source file, and what its top level leaves behind. */
export class Module {
  readonly trace = new Trace(this, 'load');
  readonly scope: Scope;
  readonly exports: ExportTable;
  /** The `module` object. */
  readonly commonJs: Instance;
  readonly firstExports: Instance;
  readonly namespace: Instance;
  /** The folder of its package, if that lies in node_modules. */
  readonly library?: string;
  readonly mentionsArguments: boolean;
  private loaded = false;
  private knownFacts?: Facts;

  constructor(
    readonly project: Project,
    readonly file: string,
    readonly text: string,
    readonly ast: File,
  ) {
    const { program } = ast;
    const frame = new Frame(this.trace, this);
    const make = (tag: string): Instance => allocate({ node: program, frame }, 'Object', tag);
    this.library = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
    this.mentionsArguments = text.includes('arguments');
    this.exports = indexExports(program);
    this.firstExports = make('exports');
    this.commonJs = fill(make('module'), 'exports', [this.firstExports]);
    this.namespace = Object.assign(make('namespace'), { module: this });
    const wrapper = Scope.of(ast, frame);
    wrapper.define('module', ast, [this.commonJs], true);
    wrapper.define('exports', ast, [this.firstExports], true);
    wrapper.define('this', ast, this.exports.isEsm ? NOTHING : [this.firstExports], true);
    this.scope = wrapper.child(program);
  }

  get facts(): Facts {
    return (this.knownFacts ??= collectFacts(this.ast.program));
  }

  /** Evaluates the top level, once. */
  load(): this {
    if (this.loaded) return this;
    this.loaded = true;
    const { program } = this.ast;
    const { scope, trace } = this;
    scope.frame.running = true;
    hoistVars(program, scope);
    hoist(program.body, scope);
    // A bundle may be one statement, so the budget grows with the text.
    const budget = ({ start, end }: Node): number => STEPS_PER_STATEMENT + end! - start!;
    for (const statement of program.body) trace.settle(budget(statement), () => runStatement(statement, scope));
    scope.frame.running = false;
    return this;
  }
}
