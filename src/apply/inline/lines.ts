// The body of a function with an inline cache. source/caches/inline.ts reads these lines back, in the same order.
import { WHILE_PENDING, type CacheSettings } from '../../protocol/settings';
import { FLAT_COPY, KEY_PARTS, NAMES, STORES, TESTS, type StoreKind } from '../../source/caches/inline-lines';
import { fill } from '../../source/caches/template';
import { mayBeNumber, singleKey, stringKey, type Key, type KeyValue } from './key';
import { isOnly, without, type Kind } from './kinds';
import { indented, type Avoided, type Style } from './style';

/** In TypeScript, the types that the lines name. */
export interface Types {
  result: string;
  /** The result's type cannot be named where the cache is declared. */
  isLocal: boolean;
  of(value: KeyValue): string;
}

export interface Plan {
  settings: CacheSettings;
  key: Key;
  store: StoreKind;
  /** The variable that holds the cache, or `this.#name`. */
  holder: string;
  /** The code that gives a new result. */
  computed: string;
  /** What the result may be, and what its promise may give. */
  results: Kind[];
  awaited: Kind[];
  /** The result may be `null` or `undefined`, although no run has seen that. */
  mayBeNullish: boolean;
  /** `results` are those of a run, and the source allows others. */
  isObserved: boolean;
  /** The function may call itself with the same key. */
  reenters: boolean;
  /** A call can come before the declaration has run. */
  isMadeOnFirstUse: boolean;
  isAsync: boolean;
  avoided: Avoided[];
  types?: Types;
  style: Style;
  fresh(name: string): string;
}

export interface Code {
  /** What follows the holder's name in its declaration. */
  declared: string;
  lines: string[];
}

export function storeFor({ values }: Key, style: Style): StoreKind {
  if (values.length === 0) return 'variable';
  return values.length === 1 || stringKey(values, style) ? 'map' : 'list';
}

export function isLazyValue({
  settings,
  key,
  store,
  results,
  mayBeNullish,
  style,
  holder,
}: Omit<Plan, 'computed' | 'fresh'>): boolean {
  const isPlain =
    without(results, 'undefined', 'null', 'promise', 'thenable').length === results.length && !mayBeNullish;
  const hasRules =
    key.guard.length > 0 ||
    settings.ttlMs !== undefined ||
    settings.maxLength !== undefined ||
    settings.keyBy ||
    settings.result;
  return store === 'variable' && (!key.owner || holder.startsWith('this.')) && isPlain && !hasRules && !style.isOld;
}

class Writer {
  private readonly isField: boolean;
  /** A WeakMap holds the results themselves, or else a Map or a list of them for each owner. */
  private readonly ownership?: 'result' | 'entries';
  private readonly store: (typeof STORES)[StoreKind];
  /** The result is kept in an object: with its key, with its expiry, or because it may be `undefined`. */
  private readonly isBoxed: boolean;
  private readonly holes: Record<'entries' | 'slot' | 'result', string> & { key?: string; maxsize?: number };
  private readonly fields: [name: string, value: KeyValue][];
  private keyType = 'string';
  private keyLines: string[] = [];

  constructor(private readonly plan: Plan) {
    const { key, store, holder, results, settings, fresh } = plan;
    this.isField = holder.startsWith('this.');
    if (key.owner && !this.isField) this.ownership = store === 'variable' ? 'result' : 'entries';
    this.store = STORES[this.ownership === 'result' ? 'map' : store];
    this.isBoxed = store === 'list' || Boolean(settings.ttlMs) || results.includes('undefined');
    const slot = fresh(this.isBoxed ? NAMES.entry : NAMES.result);
    const labels = new Set<string>([NAMES.result]);
    this.fields = (store === 'list' ? key.values : []).map((value, index) => {
      const name = labels.has(value.label) ? `${value.label}${index + 1}` : value.label;
      labels.add(name);
      return [name, value];
    });
    this.holes = {
      entries: this.ownership === 'entries' ? fresh('entries') : holder,
      slot,
      result: this.isBoxed ? `${slot}.${NAMES.result}` : slot,
      key: this.spellKey(),
      maxsize: settings.maxsize ?? undefined,
    };
  }

  write(): Code {
    const { key, style, computed, holder, types, isMadeOnFirstUse, store } = this.plan;
    const [type, empty] = this.holderType();
    const isVariable = store === 'variable' && !this.ownership;
    const annotation = types ? `: ${type}${type === 'unknown' ? '' : ' | undefined'}` : '';
    const made = empty === '[]' ? `${types ? `: ${type}` : ''} = []` : ` = new ${types ? type : empty.slice(4, -2)}()`;
    const declared = isVariable || isMadeOnFirstUse ? annotation : made;
    if (isLazyValue(this.plan)) {
      const [filled, cast] = [`${holder} ??= ${computed}`, types?.isLocal ? ` as ${types.result}` : ''];
      const isApart = this.plan.avoided.includes('assignment in return');
      return { declared, lines: isApart ? [`${filled};`, `return ${holder}${cast};`] : [`return (${filled})${cast};`] };
    }
    const lines = [
      ...key.aliases.map(({ code, read }) => `${style.constant} ${code} = ${read};`),
      ...(key.guard.length > 0 ? style.when(key.guard.join(' || '), this.returned(computed)) : []),
      ...this.keyLines,
      ...(isMadeOnFirstUse && !isVariable ? [`${holder} ??= ${empty};`] : []),
      ...this.ownerLines(),
      ...this.lookupLines(),
      `${this.returned(this.handedOut())};`,
    ];
    return { declared, lines };
  }

  private fill(template: string, values: Record<string, string | number> = {}): string {
    return fill(template, { ...this.holes, ...values }).replace(/'(string|function)'/, (_, word: string) =>
      this.plan.style.quote(word),
    );
  }

  private returned(value: string): string {
    return `return ${this.plan.isAsync && this.plan.avoided.includes('async without await') ? 'await ' : ''}${value}`;
  }

  private handedOut(): string {
    const { settings, types } = this.plan;
    if (!settings.result) return this.holes.result;
    // A tuple's `slice` gives a plain array.
    const keepsType = !types || /^[^|]*\[\]$|^(Readonly)?Array</.test(types.result);
    return this.fill(FLAT_COPY) + (keepsType ? '' : ` as ${types.result}`);
  }

  /** Tells TypeScript that a value is there. */
  private present(code: string, type: string): string {
    const { types, avoided } = this.plan;
    return !types ? code : avoided.includes('non-null assertion') ? `${code} as ${type}` : `${code}!`;
  }

  private ownerCode(): string {
    const { key, types } = this.plan;
    const isNarrowed = !key.guard[0]?.startsWith(`Object(${key.owner!.code})`);
    return types && !isNarrowed ? `${key.owner!.code} as object` : key.owner!.code;
  }

  private spellKey(): string | undefined {
    const { key, store, style, types, fresh } = this.plan;
    if (store === 'variable') return this.ownership && this.ownerCode();
    if (store === 'list') {
      const call = fresh('call');
      const tests = this.fields.map(([name, value]) =>
        fill(KEY_PARTS.compared, { field: `${call}.${name}`, value: value.code }),
      );
      return `(${call}) => ${tests.join(' && ')}`;
    }
    const [value] = key.values;
    const [code, addedType] = key.values.length > 1 ? [stringKey(key.values, style)!] : singleKey(value, style);
    if (key.values.length === 1 && types) {
      const type = types.of(value);
      this.keyType = addedType && type !== 'unknown' ? `${type} | ${addedType}` : type;
    }
    if (key.values.length === 1 && !mayBeNumber(value)) return code;
    const name = fresh('key');
    this.keyLines = [`${style.constant} ${name} = ${code};`];
    return name;
  }

  private slotType(result: string): string {
    if (!this.isBoxed) return result;
    const fields = this.fields.map(([name, value]) => `${name}: ${this.plan.types?.of(value)}`);
    const expiry = this.plan.settings.ttlMs ? ['expiresAt: number'] : [];
    return `{ ${[...fields, `${NAMES.result}: ${result}`, ...expiry].join('; ')} }`;
  }

  private storedType(): string {
    const { types } = this.plan;
    return this.slotType(!types || types.isLocal ? 'unknown' : types.result);
  }

  /** The type of what holds one owner's entries or all, and the code that makes an empty one. */
  private entriesType(): [type: string, empty: string] {
    const stored = this.storedType();
    if (this.plan.store === 'variable') return [stored, 'undefined'];
    return this.plan.store === 'list' ? [`${stored}[]`, '[]'] : [`Map<${this.keyType}, ${stored}>`, 'new Map()'];
  }

  private holderType(): [type: string, empty: string] {
    const { key, types } = this.plan;
    if (!this.ownership) return this.entriesType();
    const isNamed = key.guard.every((test) => !test.includes(key.owner!.code)) && types?.of(key.owner!) !== 'unknown';
    return [`WeakMap<${isNamed ? types?.of(key.owner!) : 'object'}, ${this.entriesType()[0]}>`, 'new WeakMap()'];
  }

  private ownerLines(): string[] {
    if (this.ownership !== 'entries') return [];
    const { holder, style } = this.plan;
    const [{ entries }, owner] = [this.holes, this.ownerCode()];
    return [
      `${style.variable} ${entries} = ${holder}.get(${owner});`,
      `if (!${entries}) {`,
      ...indented([`${entries} = ${this.entriesType()[1]};`, `${holder}.set(${owner}, ${entries});`]),
      '}',
    ];
  }

  private lookupLines(): string[] {
    const { store, holes } = this;
    const { settings, style, types } = this.plan;
    const cast = types?.isLocal ? ` as ${this.slotType(types.result)} | undefined` : '';
    const isMissing = this.fill(this.isBoxed ? '!$slot' : TESTS.isMissing);
    const expires = Boolean(settings.ttlMs);
    // With one entry or with all, no order is needed.
    const isLru = this.isBounded() && settings.policy === 'lru' && settings.maxsize! > 1;
    return [
      `${style.variable} ${holes.slot} = ${this.fill(store.find)}${cast};`,
      `if (${isMissing}${expires ? ` || ${this.fill(TESTS.hasExpired)}` : ''}) {`,
      ...indented(expires && this.plan.store !== 'variable' ? style.when(holes.slot, this.fill(store.remove)) : []),
      ...indented(this.missLines()),
      ...(isLru ? ['} else {', ...indented([`${this.fill(store.remove)};`, `${this.fill(store.add)};`])] : []),
      '}',
    ];
  }

  private isBounded(): boolean {
    return this.plan.store !== 'variable' && this.plan.settings.maxsize !== null;
  }

  private missLines(): string[] {
    const { store, holes } = this;
    const { settings, style, results, computed, reenters, mayBeNullish, isObserved } = this.plan;
    const leave = `return ${holes.result}`;
    const fields = this.fields.map(([name, { code }]) => (name === code ? `${name}, ` : `${name}: ${code}, `)).join('');
    const expiry = settings.ttlMs ? `, expiresAt: Date.now() + ${settings.ttlMs}` : '';
    const [before, after] = this.isBoxed ? [`{ ${fields}${NAMES.result}: `, `${expiry} }`] : ['', ''];
    const isPromise = results.length > 0 && isOnly(results, 'promise');
    const lines = isPromise
      ? this.watched(`${holes.slot} = ${before}${computed}`, after)
      : [`${holes.slot} = ${before}${computed}${after};`];
    if (results.includes('thenable')) {
      const watch = [
        ...style.when(this.fill(TESTS.isSpecialPromise), leave),
        ...this.watched(`${holes.result} = ${holes.result}`, ''),
      ];
      const isThenable = this.fill(TESTS.isThenable);
      lines.push(...(isOnly(results, 'thenable') ? watch : [`if (${isThenable}) {`, ...indented(watch), '}']));
    }
    const isTooLong = this.lengthTest(
      holes.result,
      without(results, 'promise', 'thenable'),
      mayBeNullish || isObserved,
    );
    if (isTooLong) lines.push(...style.when(isTooLong, leave));
    if (reenters) lines.push(...style.when(`${this.fill(store.find)} !== undefined`, leave));
    lines.push(`${this.fill(store.add)};`);
    if (!this.isBounded()) return lines;
    const oldest = this.fill('$entries.keys().next().value');
    const evict = this.fill(store.evict!).replace(oldest, () =>
      this.keyType === 'unknown' ? oldest : this.present(oldest, this.keyType),
    );
    return [...lines, ...style.when(this.fill(store.isFull!), evict)];
  }

  /** Goes on from a promise with the handlers that drop its entry. */
  private watched(start: string, end: string): string[] {
    const { style, types, awaited, fresh, isMadeOnFirstUse, store } = this.plan;
    // TypeScript forgets in a callback what it knew about a variable.
    const isForgotten = types && store !== 'variable' && (isMadeOnFirstUse || this.ownership === 'entries');
    const inCallback = {
      entries:
        isForgotten || (types && isMadeOnFirstUse && this.ownership) ? `${this.holes.entries}!` : this.holes.entries,
      slot: store === 'list' ? this.present(this.holes.slot, this.storedType()) : this.holes.slot,
    };
    const [holds, remove] = [this.store.holds, this.store.remove].map((template) => this.fill(template, inCallback));
    if (this.plan.settings.ttlMs === WHILE_PENDING) {
      return [`${start}.finally(() => {`, ...indented(style.when(holds, remove)), `})${end};`];
    }
    const [error, value] = [fresh('error'), fresh('value')];
    const onRejected = [
      `(${error}${types ? ': unknown' : ''}) => {`,
      ...indented([...style.when(holds, remove), `throw ${error};`]),
    ];
    const isTooLong = this.lengthTest(value, awaited, false);
    if (!isTooLong) return [`${start}.catch(${onRejected[0]}`, ...onRejected.slice(1), `})${end};`];
    const onFulfilled = [
      `(${value}) => {`,
      ...indented([...style.when(`${isTooLong} && ${holds}`, remove), `return ${value};`]),
    ];
    return [`${start}.then(`, ...indented([...onFulfilled, '},', ...onRejected, '},']), `)${end};`];
  }

  private lengthTest(value: string, kinds: Kind[], mayBeOther: boolean): string | undefined {
    const { settings, style, types } = this.plan;
    const { maxLength } = settings;
    if (maxLength === undefined || !kinds.some((kind) => ['string', 'array', 'other'].includes(kind))) return undefined;
    const isLong = (code: string): string => fill(TESTS.isLong, { value: code, maxLength });
    const isSure = !mayBeOther && isOnly(kinds, 'string', 'array');
    if (isSure) return isLong(value);
    if (!types && !style.isOld && !kinds.includes('other') && !kinds.includes('function')) return isLong(`${value}?`);
    const tests = [
      ...(kinds.includes('string') || kinds.includes('other') ? [TESTS.isString] : []),
      ...(kinds.includes('array') || kinds.includes('other') ? [TESTS.isArray, TESTS.isTypedArray] : []),
    ].map((test) => this.fill(test, { value }));
    return tests.length === 1
      ? `${tests[0]} && ${isLong(value)}`
      : `(${tests.join(' || ')}) && ${isLong(style.cast(value, 'ArrayLike<unknown>'))}`;
  }
}

export function writeLines(plan: Plan): Code {
  return new Writer(plan).write();
}
