import type { File, Node } from '@babel/types';
import { appliedCaches, type AppliedCache } from '../../source/caches';
import { componentScripts } from '../../source/component-scripts';
import { listFunctions, type SourceFunction } from '../../source/functions';
import { Frame, Scope } from '../model/scope';
import { Trace, allocate, fill } from '../model/trace';
import { NOTHING, type Instance } from '../model/values';
import { collectFacts, type Facts } from '../syntax/facts';
import { indexExports, type ExportTable } from './exports';
import type { Project } from './project';
import type { Workspace } from './workspace';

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
  /** For a Vue or Svelte component: its text outside the scripts. */
  readonly markup?: string;
  readonly mentionsArguments: boolean;
  readonly appliedCaches: Map<Node, AppliedCache>;
  readonly hoistedVars = new Map<Node, string[]>();
  /** Whether the evaluation of its top level has begun. */
  loaded = false;
  private knownWorkspace?: Workspace;
  private knownFacts?: Facts;
  private knownFunctions?: SourceFunction[];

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
    const scripts = componentScripts(text, file)?.ranges;
    this.markup =
      scripts &&
      [0, ...scripts.map(([, end]) => end)].map((start, at) => text.slice(start, scripts[at]?.[0])).join(' ');
    this.mentionsArguments = text.includes('arguments');
    this.appliedCaches = appliedCaches(program);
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

  get functions(): SourceFunction[] {
    return (this.knownFunctions ??= listFunctions(this.ast));
  }

  get workspace(): Workspace {
    return (this.knownWorkspace ??= this.project.workspaceOf(this));
  }

  get facts(): Facts {
    return (this.knownFacts ??= collectFacts(this.ast.program));
  }
}
