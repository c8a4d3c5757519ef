import type { Node } from '@babel/types';
import type { Safety, SafetyReason } from '../../protocol/safety';
import { isFunction } from '../../source/walk';
import type { Frame } from './scope';
import type { Site } from './trace';

// Each completes a sentence that begins with the code in question: [when it is certain, when it is possible].
const WORDING = {
  clock: ['depends on the clock', 'may depend on the clock'],
  timer: ['schedules work, which a hit would skip'],
  randomness: ['gives a different value each time'],
  io: ['does I/O, which a hit would skip'],
  'async-io': ['does asynchronous I/O: a cache would serve stale data, because entries never expire'],
  logging: ['logs, which a hit would skip', 'logs if it is switched on, which a hit would skip'],
  environment: ['reads the environment', 'may depend on the environment'],
  'changed-state': ['reads state that is changed', 'reads state that may be changed'],
  'writes-state': ['changes state that outlives the call', 'may change state that outlives the call'],
  'writes-this': ['changes `this`', 'may change `this`'],
  'writes-argument': ['changes an argument', 'may change an argument'],
  callback: ['calls a function that the caller supplies, which a hit would skip'],
  effect: ['is called only for its effect, which a hit would skip', 'may have an effect that a hit would skip'],
  regexp: ['uses a regular expression that remembers its position', 'may use a regular expression that has a position'],
  iterator: ['uses up an iterator that outlives the call', 'may use up an iterator that outlives the call'],
  'mutable-result': [
    'makes a mutable object that is returned: all callers would share it',
    'may make a mutable object that is returned: all callers would share it',
  ],
  'stateful-result': ['is returned with state of its own: all callers would share it'],
  unresolved: ['cannot be followed'],
} satisfies Record<string, string[]>;

export type FindingKind = keyof typeof WORDING;

export interface Finding {
  kind: FindingKind;
  /** Certain findings make a function unsafe, and others unknown. */
  certain: boolean;
  site: Site;
  /** For `unresolved`, the whole wording; otherwise its continuation. */
  detail?: string;
  beforeThrow?: boolean;
}

const MAX_QUOTE_LENGTH = 60;
const MAX_REASONS = 10;

function quote(node: Node, { module }: Frame): string {
  const text = module.text.slice(node.start!, Math.min(node.end!, node.start! + 1000)).replace(/\s+/g, ' ');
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

function describe({ kind, certain, site, detail, beforeThrow }: Finding): SafetyReason {
  const wording = WORDING[kind][certain ? 0 : WORDING[kind].length - 1];
  const statement = kind === 'unresolved' ? (detail ?? wording) : [wording, detail].filter(Boolean).join(' ');
  const call = leadingCall(site);
  const callee = call && ('callee' in call.node ? call.node.callee : call.node);
  // A function that is called where it is written has no name to go by.
  const route = callee && !isFunction(callee) ? ` Reached through ${quote(callee, call.frame)}.` : '';
  const proviso = beforeThrow ? ' A throw follows, so this matters only if that is caught.' : '';
  const message = `${quote(site.node, site.frame)} ${statement}.${proviso}${route}`;
  return { kind, message, file: site.frame.module.file, line: site.node.loc!.start.line };
}

/** Doubts are left out where something is certain, since they could not change the verdict. */
export function verdictOf(findings: Finding[]): Safety {
  const certain = findings.filter((finding) => finding.certain);
  const reasons = new Map<string, SafetyReason>();
  // Of a call that is not followed, it goes without saying that its result is not known.
  const unfollowed = new Set(findings.filter(({ kind }) => kind === 'unresolved').map(({ site }) => site.node));
  const doubts = findings.filter(({ kind, site }) => kind !== 'mutable-result' || !unfollowed.has(site.node));
  for (const finding of certain.length > 0 ? certain : doubts) {
    const place = `${finding.kind} ${finding.site.node.loc!.start.line} ${finding.site.frame.module.file}`;
    if (!reasons.has(place)) reasons.set(place, describe(finding));
  }
  // Each kind gets a place before any gets a second.
  const all = [...reasons.values()];
  const firsts = all.filter((reason) => all.find(({ kind }) => kind === reason.kind) === reason);
  return {
    verdict: certain.length > 0 ? 'unsafe' : findings.length > 0 ? 'unknown' : 'safe',
    reasons: [...new Set([...firsts, ...all])].slice(0, MAX_REASONS),
  };
}
