// Recognises an inline cache. It carries no marker, so every line of the function must be one that Apply writes.
import type { Function as FunctionNode, Node, Statement } from '@babel/types';
import { encloses, functionAround, isMemberAccess, unwrap } from '../nodes';
import { isFunction, type Path } from '../walk';
import { FLAT_COPY, KEY_PARTS, NAMES, STORES, TESTS, type StoreKind } from './inline-lines';
import { keyName, memberName } from './syntax';
import { matches, type Holes } from './template';

/** What the body of a function says about its inline cache. */
export interface InlineLines {
  /** What a miss evaluates: the function's own expression, or the call of its moved body. */
  computed: Node;
  /** The inner function that holds the body, if that stayed inside. */
  nested?: FunctionNode;
  /** The variable or the field that holds the cache. */
  holder: Node;
  store: StoreKind;
  /** The whole body is `return (holder ??= computed)`, or that in two lines. */
  isLazyValue?: boolean;
  /** What the holder is given on first use, in an import cycle. */
  made?: Node;
  owner?: Node;
  /** The values of the key, and those that a guard allows only one value for. */
  values: Node[];
  maxsize?: Node;
  /** A hit moves its entry to the front. */
  isLru?: boolean;
  ttlMs?: Node;
  /** A promise stays only while it is pending. */
  dropsSettled?: boolean;
  maxLength?: Node;
  primitivesOnly?: true;
  result?: 'copy';
}

class NotOurs extends Error {}

function expect<T>(value: T): NonNullable<T> {
  if (!value) throw new NotOurs();
  return value;
}

function isPath(node: Node): boolean {
  const inner = unwrap(node);
  if (!isMemberAccess(inner)) return inner.type === 'Identifier' || inner.type === 'ThisExpression';
  return (!inner.computed || inner.property.type.endsWith('Literal')) && isPath(inner.object);
}

function operandsOf(node: Node): Node[] {
  const isChain = node.type === 'LogicalExpression' || (node.type === 'BinaryExpression' && node.operator === '+');
  return isChain ? [node.left, node.right].flatMap(operandsOf) : [unwrap(node)];
}

function statementsOf(node: Statement): Statement[] {
  return node.type === 'BlockStatement' ? [...node.body] : [node];
}

export function isMovedBodyName(name: string | undefined): boolean {
  return name?.replace(/^#/, '').startsWith(NAMES.compute) === true;
}

export function calleeNameOf(call: Node): string | undefined {
  if (call.type !== 'CallExpression') return undefined;
  const callee = memberName(call.callee) === 'call' && isMemberAccess(call.callee) ? call.callee.object : call.callee;
  return callee.type === 'Identifier' ? callee.name : memberName(callee);
}

/** Goes through a body from the top. Throws `NotOurs` at the first line that Apply would not have written. */
class Reader {
  private readonly holes: Holes = {};
  private readonly aliases = new Map<string, Node>();
  private readonly found: Partial<InlineLines> & Pick<InlineLines, 'values'> = { values: [] };
  private keyCode?: Node;
  private store!: (typeof STORES)[StoreKind];

  constructor(private lines: Statement[]) {}

  read(): InlineLines {
    const { holes, found } = this;
    this.readNested();
    const isTwoLines = this.lines.length === 2 && this.take('$holder ??= $computed');
    if (this.takeReturn(isTwoLines ? '$holder' : '$holder ??= $computed')) {
      expect(this.lines.length === 0);
      return { ...found, computed: holes.computed, holder: holes.holder, store: 'variable', isLazyValue: true };
    }
    this.readAliases();
    this.readGuard();
    this.readAliases();
    this.take('$holder ??= $made');
    this.readOwner();
    const store = expect(
      (['map', 'list', 'variable'] as const).find((kind) => this.take(`let $slot = ${STORES[kind].find}`)),
    );
    this.store = STORES[store];
    if (holes.key) this.readKey(holes.key);
    this.readBranches();
    if (this.takeReturn(FLAT_COPY)) found.result = 'copy';
    else expect(this.takeReturn('$result'));
    expect(this.lines.length === 0);
    // A registry has the same lines, and the identity of its objects matters.
    const isSlotOurs = this.slotName() === NAMES.result || this.slotName() === NAMES.entry;
    expect(isSlotOurs || holes.maxsize || isMovedBodyName(calleeNameOf(holes.computed)));
    expect([...this.aliases.values()].every((value) => isPath(value) || value === this.keyCode));
    const { computed, made, maxsize, maxLength, ttlMs } = holes;
    const [holder, owner] = holes.owner ? [holes.holder, this.valueOf(holes.owner)] : [holes.entries];
    return { ...found, computed, holder, store, made, owner, maxsize, maxLength, ttlMs };
  }

  /** Without the number that keeps it apart from a name of the function's. */
  private slotName(): string | undefined {
    return keyName(this.holes.slot)?.replace(/\d+$/, '');
  }

  private take(template: string): boolean {
    return matches(template, this.lines[0], this.holes) && this.lines.shift() !== undefined;
  }

  private takeReturn(template: string): boolean {
    return this.take(`return await (${template})`) || this.take(`return (${template})`);
  }

  /** Takes `if (TEST) STATEMENT` for any test, and gives that. */
  private takeIf(statement: string): Node | undefined {
    const isTaken = this.take(`if ($test) ${statement}`);
    const { test } = this.holes;
    delete this.holes.test;
    return isTaken ? test : undefined;
  }

  private within(block: Statement, read: () => void): void {
    const outer = this.lines;
    this.lines = statementsOf(block);
    read();
    expect(this.lines.length === 0);
    this.lines = outer;
  }

  private readNested(): void {
    const { name, value }: Holes = this.declared() ?? {};
    if (!value || !isFunction(value) || !isMovedBodyName(keyName(name))) return;
    this.found.nested = value;
    this.lines.shift();
  }

  private declared(): Holes | undefined {
    const holes: Holes = {};
    return matches('const $name = $value', this.lines[0], holes) && holes.name.type === 'Identifier'
      ? holes
      : undefined;
  }

  /** The variables for the key and its paths. */
  private readAliases(): void {
    for (let alias = this.declared(); alias && !this.isLookup(alias); alias = this.declared()) {
      this.aliases.set(keyName(alias.name)!, alias.value);
      this.lines.shift();
    }
  }

  private isLookup({ name }: Holes): boolean {
    const next = this.lines[1];
    if (next?.type !== 'IfStatement' || statementsOf(next.consequent)[0]?.type === 'ReturnStatement') return false;
    return ['!$slot', TESTS.isMissing].some((test) => matches(test, operandsOf(next.test)[0], { slot: name }));
  }

  private valueOf(node: Node): Node {
    const value = (node.type === 'Identifier' && this.aliases.get(node.name)) || node;
    expect(isPath(value));
    return value;
  }

  private readGuard(): void {
    const guard = this.takeIf('return await $computed') ?? this.takeIf('return $computed');
    for (const test of guard ? operandsOf(guard) : []) {
      const holes: Holes = {};
      const is = (...templates: string[]): boolean => templates.some((template) => matches(template, test, holes));
      if (is("typeof $value !== 'object'", TESTS.isPrimitive, TESTS.isNull, TESTS.isAbsent, TESTS.isString)) continue;
      if (is(TESTS.isLong)) this.holes.maxLength = holes.maxLength;
      else if (expect(is(TESTS.isNotOfType, TESTS.isNotUndefined, TESTS.isNotNull, TESTS.isObject))) {
        this.found.primitivesOnly = true;
        this.found.values.push(this.valueOf(holes.value));
      }
    }
  }

  private readOwner(): void {
    const made = 'if (!$entries) { $entries = $own; $holder.set($owner, $entries) }';
    const holes = { ...this.holes };
    const isOwned =
      matches('let $entries = $holder.get($owner)', this.lines[0], holes) && matches(made, this.lines[1], holes);
    if (!isOwned || !(matches('new Map()', holes.own) || matches('[]', holes.own))) return;
    Object.assign(this.holes, holes);
    this.lines.splice(0, 2);
  }

  private readKey(named: Node): void {
    const key = (named.type === 'Identifier' && this.aliases.get(named.name)) || named;
    this.keyCode = key;
    const whole = key.type === 'ArrowFunctionExpression' ? key.body : key;
    const parts = whole.type === 'TemplateLiteral' ? whole.expressions : operandsOf(whole);
    const values = parts
      .filter(({ type }) => type !== 'StringLiteral')
      .map((part) => {
        const holes: Holes = {};
        return Object.values(KEY_PARTS).some((template) => matches(template, part, holes)) ? holes.value : part;
      });
    // The length before a string tells where it ends.
    const isPrefix = (node: Node, index: number): boolean =>
      index + 1 < values.length && matches('$value.length', node, { value: values[index + 1] });
    this.found.values.push(...values.filter((node, index) => !isPrefix(node, index)).map((node) => this.valueOf(node)));
  }

  private readBranches(): void {
    const { holes, store } = this;
    const branches = this.lines.shift();
    if (branches?.type !== 'IfStatement') throw new NotOurs();
    const expires = matches(`!$slot || ${TESTS.hasExpired}`, branches.test, holes);
    expect(expires || matches('!$slot', branches.test, holes) || matches(TESTS.isMissing, branches.test, holes));
    this.within(branches.consequent, () => {
      if (expires) this.take(`if ($slot) ${store.remove}`);
      this.readMiss();
    });
    if (!branches.alternate) return;
    this.within(branches.alternate, () => expect(this.take(store.remove) && this.take(store.add)));
    this.found.isLru = true;
  }

  private readMiss(): void {
    const { holes, store } = this;
    expect(this.take('$slot = $stored'));
    const result = this.resultIn(holes.stored);
    holes.result = result
      ? ({ type: 'MemberExpression', object: holes.slot, property: result.key, computed: false } as Node)
      : holes.slot;
    const computed = this.unwatched(result?.value ?? holes.stored);
    expect(matches('$computed', computed, holes));
    const thenable = this.lines[0];
    if (thenable?.type === 'IfStatement' && matches(TESTS.isThenable, thenable.test, holes)) {
      this.lines.shift();
      this.within(thenable.consequent, () => this.readWatch());
    } else if (thenable?.type === 'IfStatement' && matches(TESTS.isSpecialPromise, thenable.test, holes)) {
      this.readWatch();
    }
    for (let test; (test = this.takeIf('return $result'));) {
      if (!matches(`${store.find} !== undefined`, test, holes)) this.readLengthTest(test);
    }
    expect(this.take(store.add));
    if (store.isFull) this.take(`if (${store.isFull}) ${store.evict}`);
  }

  /** The result's property, if the stored value is an object around it. */
  private resultIn(stored: Node): { key: Node; value: Node } | undefined {
    if (stored.type !== 'ObjectExpression' || this.slotName() !== NAMES.entry) return undefined;
    const properties = stored.properties.filter((property) => property.type === 'ObjectProperty');
    for (const { value } of properties) matches('Date.now() + $ttlMs', value, this.holes);
    return expect(properties.find(({ key }) => keyName(key) === NAMES.result));
  }

  private readWatch(): void {
    expect(this.take(`if (${TESTS.isSpecialPromise}) return $result`) && this.take('$result = $watched'));
    expect(matches('$result', this.unwatched(this.holes.watched), this.holes));
  }

  /** A promise without the handlers that drop its entry. */
  private unwatched(node: Node): Node {
    const drop = `if (${this.store.holds}) ${this.store.remove}`;
    const onRejected = `($error) => { ${drop}; throw $error }`;
    const onFulfilled = `($value) => { if ($isLong && ${this.store.holds}) ${this.store.remove}; return $value }`;
    const holes = { ...this.holes };
    if (matches(`$promise.then(${onFulfilled}, ${onRejected})`, node, holes)) this.readLengthTest(holes.isLong);
    else if (matches(`$promise.finally(() => { ${drop} })`, node, holes)) this.found.dropsSettled = true;
    else if (!matches(`$promise.catch(${onRejected})`, node, holes)) return node;
    return holes.promise;
  }

  private readLengthTest(test: Node): void {
    const templates = [TESTS.isLong, TESTS.isString, TESTS.isArray, TESTS.isTypedArray];
    const holes: Holes = {};
    expect(operandsOf(test).every((operand) => templates.some((template) => matches(template, operand, holes))));
    this.holes.maxLength = expect(holes.maxLength);
  }
}

const knownLines = new WeakMap<Node, InlineLines | undefined>();

/** Spares nearly all functions the reading. */
function endsLikeOne(lines: Statement[]): boolean {
  const [before, last] = [lines.at(-2), lines.at(-1)];
  if (last?.type !== 'ReturnStatement' || !last.argument) return false;
  if (unwrap(last.argument).type === 'AssignmentExpression') return lines.length <= 2;
  if (before?.type === 'ExpressionStatement')
    return lines.length <= 3 && before.expression.type === 'AssignmentExpression';
  return before?.type === 'IfStatement' && lines.at(-3)?.type === 'VariableDeclaration';
}

/** The inline cache of a function, by its body alone. `inlineCache` also looks at what holds the entries. */
export function inlineLines(fn: FunctionNode): InlineLines | undefined {
  if (fn.body.type !== 'BlockStatement' || !endsLikeOne(fn.body.body)) return undefined;
  if (knownLines.has(fn)) return knownLines.get(fn);
  try {
    const lines = new Reader([...fn.body.body]).read();
    knownLines.set(fn, lines.isLazyValue && fn.params.length > 0 ? undefined : lines);
  } catch (error) {
    if (!(error instanceof NotOurs)) throw error;
    knownLines.set(fn, undefined);
  }
  return knownLines.get(fn);
}

/** Whether Apply has added this function: it searches an inline cache, or watches one of its promises. */
export function isCacheCallback(path: Path<FunctionNode>): boolean {
  const around = path.field === 'arguments' ? functionAround(path) : undefined;
  const lines = around && inlineLines(around.node);
  return lines !== undefined && !encloses(lines.computed, path.node);
}
