// Makes the Variables view of a probed function look like that of any other. A probe puts the body in a block, so V8
// lists the body's variables apart from the parameters, and those beside the probe's own.
//
// VS Code passes on the very objects that a tracker is shown. If it ever stops doing so, V8's scopes merely show again.
import { PREFIX } from '../../protocol/markers';

interface Variable {
  name: string;
  value: string;
  variablesReference: number;
}

interface Scope {
  name: string;
  variablesReference: number;
  presentationHint?: string;
  source?: { path?: string; sourceReference?: number };
}

interface Request {
  seq?: number;
  command?: string;
  arguments?: object;
}

interface Answer {
  request_seq?: number;
  command?: string;
  event?: string;
  body?: object;
}

/** A probe's block begins in code that maps to nothing, so js-debug places it in another source than its function. */
function isAdded({ source }: Scope, { source: functionSource }: Scope): boolean {
  return source?.path !== functionSource?.path || source?.sourceReference !== functionSource?.sourceReference;
}

export class ScopeMender {
  /** The reference of each `Local` scope that is hidden, by that of the body's block, which is shown in its place. */
  private readonly localsByBlock = new Map<number, number>();
  private readonly variablesByScope = new Map<number, Variable[]>();
  private readonly scopesByRequest = new Map<number | undefined, number>();

  /** `requestVariables` sends a request of our own, whose answer passes through here like any other. */
  constructor(private readonly requestVariables: (reference: number) => PromiseLike<unknown>) {}

  onRequest({ seq, command, arguments: args }: Request): void {
    const asked = args as Pick<Variable, 'name' | 'variablesReference'>;
    if (command === 'variables') this.scopesByRequest.set(seq, asked.variablesReference);
    if (command !== 'setVariable') return;
    const local = this.localsByBlock.get(asked.variablesReference);
    const isInBlock = this.variablesByScope.get(asked.variablesReference)?.some(({ name }) => name === asked.name);
    if (local !== undefined && !isInBlock) asked.variablesReference = local;
  }

  onAnswer({ request_seq: request, command, event, body }: Answer): void {
    if (event === 'continued') {
      for (const map of [this.localsByBlock, this.variablesByScope, this.scopesByRequest]) map.clear();
    } else if (command === 'scopes' && body && 'scopes' in body) {
      this.mergeScopes(body.scopes as Scope[]);
    } else if (command === 'variables' && body && 'variables' in body) {
      body.variables = this.mergeVariables(this.scopesByRequest.get(request), body.variables as Variable[]);
    }
  }

  private mergeScopes(scopes: Scope[]): void {
    const index = scopes.findIndex(({ name }) => name.startsWith('Local'));
    const [block, local] = [scopes[index - 1], scopes[index]];
    if (!block?.name.startsWith('Block') || !isAdded(block, local)) return;
    this.localsByBlock.set(block.variablesReference, local.variablesReference);
    scopes.splice(index - 1, 2, { ...local, variablesReference: block.variablesReference });
    // A tracker cannot hold an answer back, so these are asked for before VS Code asks for the block's.
    this.requestVariables(local.variablesReference).then(undefined, () => undefined);
  }

  private mergeVariables(reference: number | undefined, variables: Variable[]): Variable[] {
    const own = variables.filter(({ name }) => !name.startsWith(PREFIX));
    if (reference === undefined) return own;
    this.variablesByScope.set(reference, own);
    const local = this.localsByBlock.get(reference);
    if (local === undefined) return own;
    const parameters = this.variablesByScope.get(local) ?? [
      { name: 'Parameters', value: '', variablesReference: local },
    ];
    return [...parameters, ...own];
  }
}
