import type { Condition, SafetyReason } from '../../protocol/safety';
import { isFunction } from '../../source/walk';
import type { Site } from './trace';

// Each completes a sentence that begins with the code in question: [when it is certain, when it is possible].
const WORDING = {
  clock: ['depends on the clock', 'may depend on the clock'],
  timer: ['schedules work, which a hit would skip'],
  randomness: ['gives a different value each time'],
  io: ['does I/O, which a hit would skip'],
  'async-io': ['does asynchronous I/O: a cache would serve stale data, unless its entries expire'],
  'expiring-lookup': ['does I/O: a hit gives an answer that is as old as the entry'],
  logging: ['logs, which a hit would skip', 'may log, which a hit would skip'],
  environment: ['reads the environment', 'may depend on the environment'],
  context: [
    "uses its request's context, which differs from call to call",
    "may read its request's context, which differs from call to call",
  ],
  secret: ['hashes or compares what it is given: the key is a secret, which a cache would keep in memory'],
  replaced: ['may be replaced'],
  page: ['reads the page, which can change between calls', 'may read the page, which can change between calls'],
  reactive: [
    "is reactive state: a hit would not subscribe to it. Use the framework's own derived value, such as `computed`",
  ],
  hook: ['calls a hook, which must run on every render. Use `useMemo` instead'],
  element: ['gives an element or reactive state, which its framework manages. In React, use `React.memo` or `useMemo`'],
  'changed-state': ['reads state that is changed', 'reads state that may be changed'],
  'writes-state': ['changes state that outlives the call', 'may change state that outlives the call'],
  'writes-this': ['changes `this`', 'may change `this`'],
  'writes-argument': ['changes an argument', 'may change an argument'],
  callback: ['calls a function that the caller supplies, which a hit would skip'],
  effect: ['is called only for its effect, which a hit would skip', 'may have an effect that a hit would skip'],
  regexp: ['uses a regular expression that remembers its position', 'may use a regular expression that has a position'],
  'last-match': ['sets `RegExp.$1` and its kin, which a hit would not, and they are read'],
  iterator: ['uses up an iterator that outlives the call', 'may use up an iterator that outlives the call'],
  'mutable-result': [
    'makes a mutable object that is returned: all callers would share it',
    'may make a mutable object that is returned: all callers would share it',
  ],
  'stateful-result': [
    'is returned with state of its own: all callers would share it',
    'is returned, and may have state of its own',
  ],
  'frozen-result': ['makes an object that is returned frozen: a caller that changes it would fail'],
  'uncopyable-result': ['is in the result, and cannot be copied: it is'],
  'copies-state': [
    'is in the result, but the call did not make it: callers would get a copy in its place',
    'may put an object that the call did not make in the result: callers would get a copy in its place',
  ],
  'freezes-state': [
    'is in the result, but the call did not make it: it would be frozen for everyone',
    'may put an object that the call did not make in the result: it would be frozen for everyone',
  ],
  'promise-passed': ['gives a promise that is passed through: callers would get another in its place'],
  'returns-argument': [
    "is returned, or part of it is: with structural keys, a hit would return an earlier caller's object",
    "may be returned, or part of it: with structural keys, a hit would return an earlier caller's object",
  ],
  identity: [
    'tells equal objects apart, which structural keys do not',
    'may tell equal objects apart, which structural keys do not',
  ],
  'incomplete-key': ['is read, but the key leaves out', 'is handed on, and the key holds only part of'],
  'new-target': ['tells `new` from a call, which the key does not'],
  unresolved: ['cannot be followed'],
} satisfies Record<string, string[]>;

export type FindingKind = keyof typeof WORDING;

export type ConditionKind = Condition['kind'];

export interface Finding {
  kind: FindingKind;
  /** Certain findings make a function unsafe, and others unknown. */
  certain: boolean;
  site: Site;
  /** For `unresolved`, the whole wording; otherwise its continuation. */
  detail?: string;
  beforeThrow?: boolean;
  /** What would make it harmless, where its kind does not tell. `none` if nothing would. */
  condition?: ConditionKind | 'none';
  /** How to word the condition, where its kind would not say enough. */
  assumption?: 'untouched-by-users' | 'not-mocked' | 'not-replaced' | 'not-reloaded' | 'same-settings' | 'given-a-date';
  /** It is no reason against the function, which may be safe with this condition. */
  isOnlyCondition?: boolean;
  /** No run can verify the condition. */
  isUnverifiable?: boolean;
  /** It happens only until lazy set-up or the function's own cache has stored a value. */
  isFill?: boolean;
  /** For I/O: it only asks for something. */
  isLookup?: boolean;
  /** For a lookup: it asks only about files, by their names. */
  readsFiles?: boolean;
  /** For an argument that the key leaves out: its name, and the part of it that a run can compare. */
  leftOut?: { name: string; path?: string };
  /** For logging: it reports a fault. */
  isWarning?: boolean;
}

const MAX_QUOTE_LENGTH = 60;

export function quote({ node, frame: { module } }: Site): string {
  const text = module.text
    .slice(node.start!, Math.min(node.end!, node.start! + 1000))
    .replace(/\s+/g, ' ')
    .replace(/ (?=\.\w)/g, '');
  return `\`${text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH - 1)}…` : text}\``;
}

/** The call in the checked function that leads to a site elsewhere. */
function leadingCall({ node, frame }: Site): Site | undefined {
  let outermost = frame;
  while (outermost.call?.frame.call?.frame.call) outermost = outermost.call.frame;
  const checked = outermost.call?.frame;
  if (!checked?.call) return undefined;
  const { start, end } = checked.call.node;
  return frame.module === checked.module && start! <= node.start! && node.end! <= end! ? undefined : outermost.call;
}

function routeThrough(call: Site | undefined): string {
  if (!call) return '';
  const called = 'callee' in call.node ? call.node.callee : call.node;
  // Compilers write `(0, module.name)(...)`.
  const callee = called.type === 'SequenceExpression' ? called.expressions.at(-1)! : called;
  // A function that is called where it is written has no name to go by.
  return isFunction(callee) ? '' : ` Reached through ${quote({ node: callee, frame: call.frame })}.`;
}

export function describeFinding({ kind, certain, site, detail, beforeThrow, isFill }: Finding): SafetyReason {
  const wording = WORDING[kind][certain || isFill ? 0 : WORDING[kind].length - 1];
  const statement = kind === 'unresolved' ? (detail ?? wording) : [wording, detail].filter(Boolean).join(' ');
  const route = routeThrough(leadingCall(site));
  const proviso = beforeThrow ? ' A throw follows, so this matters only if that is caught.' : '';
  const once = isFill ? ' That belongs to lazy set-up or to a cache of its own.' : '';
  const message = `${quote(site)} ${statement}.${proviso}${once}${route}`;
  return { kind, message, file: site.frame.module.file, line: site.node.loc!.start.line };
}
