import type { AssignmentExpression, Node } from '@babel/types';
import type { Module } from '../modules/module';
import type { Site, Trace } from './trace';
import { NOTHING, union, type Atom, type Closure, type Instance, type Value, type Variable } from './values';

type Assignments = Map<Variable, Value>;

/** The calls of one function from one site, in one chain of calls. */
export class Frame {
  // A search makes very many frames, so the maps that most of them leave empty are made on demand.
  instances?: Map<Node, Map<string, Instance>> = undefined;
  inputs?: Map<Node, Value> = undefined;
  callees?: Map<Node, Map<Closure, Frame>> = undefined;
  readonly scopes = new Map<Node, Scope>();
  readonly receiver: Atom[] = [];
  readonly args: Atom[][] = [];
  /** What may stand at any position after `args`. */
  readonly moreArgs: Atom[] = [];
  readonly returned: Atom[] = [];
  readonly yielded: Atom[] = [];
  readonly depth: number;
  running = false;
  /** An assignment, and the position of the statement that follows it at once. */
  justStored?: { store: AssignmentExpression; at: number };
  /** How often a `return`, `break` or `continue` has been met. */
  exits = 0;
  /** Earlier values of variables, so that a branch can be undone. */
  private readonly journal: [Variable, Value][] = [];
  private regions?: Map<Node, Map<Variable, Atom[]>> = undefined;
  private readonly openRegions: Map<Variable, Atom[]>[] = [];

  constructor(
    readonly trace: Trace,
    readonly module: Module,
    readonly call?: Site,
    readonly closure?: Closure,
  ) {
    this.depth = call ? call.frame.depth + 1 : 0;
  }

  /** Changes what a variable holds from here on, in the current branch. */
  update(variable: Variable, value: Value): void {
    this.journal.push([variable, variable.now]);
    variable.now = value;
  }

  assign(variable: Variable, value: Value): void {
    this.update(variable, value);
    for (const region of this.openRegions) {
      if (!region.has(variable)) region.set(variable, []);
      this.trace.grow(region.get(variable)!, value);
    }
  }

  /** Runs each arm from the same state, and goes on with any of theirs. An arm returns whether its end is reached. */
  branch(...arms: (() => boolean)[]): boolean {
    const outcomes: Assignments[] = [];
    for (const arm of arms) {
      const mark = this.journal.length;
      const completes = arm();
      const changes = this.journal.splice(mark);
      if (completes) outcomes.push(new Map(changes.map(([variable]) => [variable, variable.now])));
      for (const [variable, earlier] of changes.reverse()) variable.now = earlier;
    }
    for (const variable of new Set(outcomes.flatMap((outcome) => [...outcome.keys()]))) {
      this.update(variable, union(...outcomes.map((outcome) => outcome.get(variable) ?? variable.now)));
    }
    return outcomes.length > 0;
  }

  /**
   * Runs code in which control can jump: a loop, `switch` or `try`. It calls `land` wherever a jump can arrive,
   * and there a variable may hold anything that the region assigns to it.
   */
  region(node: Node, run: (land: () => void) => void): void {
    const assigned = (this.regions ??= new Map<Node, Map<Variable, Atom[]>>()).get(node) ?? new Map<Variable, Atom[]>();
    this.regions.set(node, assigned);
    const mark = this.journal.length;
    const land = (): void => {
      for (const [variable, earlier] of this.journal.splice(mark).reverse()) variable.now = earlier;
      for (const [variable, atoms] of assigned) this.update(variable, union(variable.now, atoms));
    };
    this.openRegions.push(assigned);
    run(land);
    this.openRegions.pop();
    land();
  }
}

export class Scope {
  readonly variables = new Map<string, Variable>();

  private constructor(
    readonly frame: Frame,
    readonly parent?: Scope,
  ) {}

  /** The same scope on every pass, so that closures and variables keep their identity. */
  static of(node: Node, frame: Frame, parent?: Scope): Scope {
    if (!frame.scopes.has(node)) frame.scopes.set(node, new Scope(frame, parent));
    return frame.scopes.get(node)!;
  }

  child(node: Node): Scope {
    return Scope.of(node, this.frame, this);
  }

  at(node: Node): Site {
    return { node, frame: this.frame };
  }

  /** What a function that a summary made in this scope can reach through the variables of that summary. */
  captured(): Value {
    if (this.frame.trace.purpose !== 'summary') return NOTHING;
    return union(...[...this.variables.values()].map(({ ever }) => ever), this.parent?.captured() ?? NOTHING);
  }

  lookup(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.parent?.lookup(name);
  }

  declare(name: string, node: Node, constant = false): Variable {
    const { trace } = this.frame;
    let variable = this.variables.get(name);
    if (!variable) {
      const state = { now: NOTHING, ever: [], assignedElsewhere: [] };
      variable = { kind: 'variable', name, node, scope: this, constant, trace, born: 0, ...state };
      this.variables.set(name, variable);
    }
    variable.born = trace.tick();
    return variable;
  }

  define(name: string, node: Node, value: Value, constant = false): void {
    const variable = this.variables.get(name) ?? this.declare(name, node, constant);
    variable.now = value;
    this.frame.trace.grow(variable.ever, value);
  }
}
