import type { VNode } from 'preact';
import { conditionsHeading, safetyLabel, safetyLevel, safetySummary, type SafetyLevel } from '../../present/safety';
import type { FunctionView } from '../../protocol/panel';
import type { Safety } from '../../protocol/safety';
import { send } from '../host';
import { Icon, Link, Section, Sentence, type Tone } from '../widgets';

const LOOKS: Record<SafetyLevel, { icon: string; tone: Tone }> = {
  safe: { icon: 'workspace-trusted', tone: 'good' },
  verified: { icon: 'verified', tone: 'good' },
  conditional: { icon: 'checklist', tone: 'info' },
  unsafe: { icon: 'error', tone: 'error' },
  unknown: { icon: 'question', tone: 'warning' },
};

export function SafetyBadge({ safety }: { safety?: Safety }): VNode | null {
  if (!safety) return null;
  const { icon, tone } = LOOKS[safetyLevel(safety)];
  return (
    <span class="safety-badge">
      <Icon name={icon} tone={tone} />
      {safetyLabel(safety)}
    </span>
  );
}

function SafetyReasons({ view: { id, safety } }: { view: FunctionView }): VNode | null {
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

export function Conditions({ safety }: { safety: Safety }): VNode | null {
  if (!safety.conditions?.length) return null;
  return (
    <>
      <p class="note">{conditionsHeading(safety)}</p>
      <ul class="reasons conditions">
        {safety.conditions.map(({ message }) => (
          <li>
            <Sentence text={message} />
          </li>
        ))}
      </ul>
    </>
  );
}

export function SafetySection({ view }: { view: FunctionView }): VNode | null {
  if (!view.safety) return null;
  const restsOnConditions = ['conditional', 'verified'].includes(safetyLevel(view.safety));
  return (
    <Section title="Safety">
      <div>
        <SafetyBadge safety={view.safety} />
        <p class="note">{safetySummary(view.safety)}</p>
      </div>
      {restsOnConditions && <Conditions safety={view.safety} />}
      <SafetyReasons view={view} />
      {!restsOnConditions && <Conditions safety={view.safety} />}
    </Section>
  );
}
