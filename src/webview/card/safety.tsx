import type { VNode } from 'preact';
import type { FunctionView } from '../../protocol/panel';
import type { Safety } from '../../protocol/safety';
import { send } from '../host';
import { Icon, Link, Section, Sentence, type Tone } from '../widgets';

const VERDICTS: Record<Safety['verdict'], { icon: string; tone: Tone; meaning: string }> = {
  safe: { icon: 'workspace-trusted', tone: 'good', meaning: 'Nothing was found that a cache would break.' },
  unsafe: { icon: 'error', tone: 'error', meaning: 'A cache can change what the program does.' },
  unknown: { icon: 'question', tone: 'warning', meaning: 'Part of it could not be checked. Read these places.' },
};

export function SafetyBadge({ safety }: { safety?: Safety }): VNode | null {
  if (!safety) return null;
  const { icon, tone } = VERDICTS[safety.verdict];
  return (
    <span class="safety-badge">
      <Icon name={icon} tone={tone} />
      {safety.verdict}
    </span>
  );
}

export function SafetyReasons({ view: { id, safety } }: { view: FunctionView }): VNode | null {
  if (!safety?.reasons.length) return null;
  return (
    <ul class="reasons">
      {safety.reasons.map(({ message, file, line, counterexample }, index) => (
        <li>
          <Sentence text={message} />{' '}
          <Link onClick={() => send({ kind: 'revealReason', id, index })}>{`${file}:${line}`}</Link>
          {counterexample && <pre>{counterexample}</pre>}
        </li>
      ))}
    </ul>
  );
}

export function SafetySection({ view }: { view: FunctionView }): VNode | null {
  if (!view.safety) return null;
  return (
    <Section title="Safety">
      <div>
        <SafetyBadge safety={view.safety} />
        <p class="note">{VERDICTS[view.safety.verdict].meaning}</p>
      </div>
      <SafetyReasons view={view} />
    </Section>
  );
}
