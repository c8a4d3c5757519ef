import type { Function as FunctionNode, Node, Program } from '@babel/types';
import { spellKey } from '../../source/names';
import { boundNames } from '../../source/scopes';
import { isFunction, walk, type Path } from '../../source/walk';
import { declaredNames } from './declarations';

/** What one walk over a file tells, without evaluating it. */
export interface Facts {
  /** Names that are assigned after their declaration. */
  reassigned: Set<string>;
  /** Interfaces, aliases, enums, classes and type parameters, by name. */
  types: Map<string, Node[]>;
  /** Functions that run only while the code around them sets up, so that what they write is initial state. */
  setupOnly: Set<Node>;
  /** Every identifier, by name, whether it means a variable or a property, and each `import()`. */
  mentions: Map<string, Path[]>;
  functions: Map<Node, Path<FunctionNode>>;
  /** The members of classes and object literals, by name. */
  members: Map<string, Path[]>;
  /** It calls `eval`, which can read any variable. */
  evaluatesText: boolean;
}

const RUNS_AT_ONCE = /^(forEach|map|flatMap|reduce|reduceRight|filter|some|every|from|sort|replace|replaceAll)$/;

function add<T>(lists: Map<string, T[]>, name: string, item: T): void {
  if (!lists.get(name)?.push(item)) lists.set(name, [item]);
}

function isCallee({ parent, field }: Path): boolean {
  if (field === 'callee') return true;
  const node = parent?.node;
  if (node?.type !== 'MemberExpression' || node.property.type !== 'Identifier') return false;
  return field === 'object' && /^(call|apply)$/.test(node.property.name) && parent!.field === 'callee';
}

/** Whether a function at this place is called there and then, and not kept. */
function runsAtOnce(path: Path): boolean {
  const call = path.parent?.node;
  if (isCallee(path)) return true;
  if (path.field !== 'arguments' || call?.type !== 'CallExpression') return false;
  // A UMD wrapper is a function that is handed the module's factory.
  if (isFunction(call.callee)) return true;
  const method = call.callee.type === 'MemberExpression' ? call.callee.property : undefined;
  return method?.type === 'Identifier' && RUNS_AT_ONCE.test(method.name);
}

/** The nearest function around `path` that is kept to be called later. */
export function enclosingFunction(path: Path): Path | undefined {
  let outer = path.parent;
  while (outer && !(isFunction(outer.node) && !runsAtOnce(outer))) outer = outer.parent;
  return outer;
}

/** The identifier that names a function which code outside its scope or class cannot call. */
function privateName({ node, parent }: Path): Node | undefined {
  if (node.type === 'ClassPrivateMethod') return node.key.id;
  if (node.type === 'ClassMethod') {
    const hidden =
      node.accessibility === 'private' || (node.key.type === 'Identifier' && node.key.name.startsWith('_'));
    return hidden ? node.key : undefined;
  }
  if (node.type === 'FunctionDeclaration') return parent!.node.type.startsWith('Export') ? undefined : node.id!;
  if (parent?.node.type !== 'VariableDeclarator') return undefined;
  return parent.parent!.parent!.node.type.startsWith('Export') ? undefined : parent.node.id;
}

function findSetupOnly(all: Path[], mentions: Map<string, Path[]>): Set<Node> {
  // What follows an `await` runs after the setup is over.
  const functions = all.filter(({ node }) => isFunction(node) && !node.async);
  const setupOnly = new Set(functions.filter(runsAtOnce).map(({ node }) => node));
  const isSetupCall = (mention: Path, fn: Path): boolean => {
    const isMethod = fn.node.type.startsWith('Class');
    const member = mention.parent!.node.type === 'PrivateName' ? mention.parent!.parent! : mention.parent!;
    if (!(isMethod ? isCallee(member) : runsAtOnce(mention))) return false;
    const caller = enclosingFunction(mention)?.node;
    if (caller && (caller === fn.node || setupOnly.has(caller))) return true;
    return isMethod
      ? caller?.type === 'ClassMethod' && caller.kind === 'constructor'
      : caller === enclosingFunction(fn)?.node;
  };
  // The second and third rounds find the helpers of such functions.
  for (let round = 0; round < 3; round++) {
    for (const fn of functions) {
      const id = privateName(fn);
      if (id?.type !== 'Identifier') continue;
      const uses = mentions.get(id.name)!.filter(({ node }) => node !== id);
      if (uses.length > 0 && uses.every((use) => isSetupCall(use, fn))) setupOnly.add(fn.node);
    }
  }
  return setupOnly;
}

function isInLoop({ parent }: Path): boolean {
  if (!parent || isFunction(parent.node)) return false;
  return /^(For|While|DoWhile)/.test(parent.node.type) || isInLoop(parent);
}

export function collectFacts(program: Program): Facts {
  const reassigned = new Set<string>();
  const types = new Map<string, Node[]>();
  const mentions = new Map<string, Path[]>();
  const functions = new Map<Node, Path<FunctionNode>>();
  const members = new Map<string, Path[]>();
  walk({ node: program }, (path) => {
    const { node } = path;
    if (node.type === 'TSParameterProperty') add(members, boundNames(node.parameter)[0], path);
    else if ('key' in node && /^(ClassBody|ObjectExpression)$/.test(path.parent!.node.type)) {
      add(members, spellKey(node.key, 'computed' in node && node.computed), path);
    }
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') add(mentions, node.name, path);
    else if (node.type === 'Import') add(mentions, 'import', path);
    else if (isFunction(node)) functions.set(node, path as Path<FunctionNode>);
    else if (node.type === 'VariableDeclaration' && node.kind === 'var' && isInLoop(path)) {
      for (const name of declaredNames(node)) reassigned.add(name);
    } else if (node.type === 'TSTypeParameter') add(types, node.name, node);
    else if (/^(TSInterface|TSTypeAlias|TSEnum|Class)Declaration$/.test(node.type) && 'id' in node) {
      for (const name of boundNames(node.id ?? null)) add(types, name, node);
    } else if (/^(AssignmentExpression|UpdateExpression|For(In|Of)Statement)$/.test(node.type)) {
      const target = 'left' in node ? node.left : 'argument' in node ? node.argument : null;
      for (const name of boundNames(target ?? null)) reassigned.add(name);
    }
  });
  return {
    reassigned,
    types,
    mentions,
    functions,
    members,
    evaluatesText: mentions.get('eval')?.some(({ field }) => field === 'callee') ?? false,
    setupOnly: findSetupOnly([...functions.values()], mentions),
  };
}
