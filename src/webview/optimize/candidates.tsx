import type { VNode } from 'preact';
import { formatGain } from '../../present/comparison';
import { formatDuration, formatMaxsize } from '../../present/format';
import { REFUSAL_LABELS } from '../../present/optimization';
import type { Candidate, RefusedCache } from '../../protocol/optimization';
import type { OptimizationView } from '../../protocol/panel';
import { spellTtl } from '../card/cache-options';
import { Name } from '../card/row';
import { Conditions, SafetyBadge } from '../card/safety';
import { SourceLink } from '../card/source-link';
import { onFunctionCommand, send } from '../host';
import { Checkbox, Link, Notice, Sentence, unbroken } from '../widgets';

function describeCache({
  maxsize,
  policy,
  key,
  keyBy,
  per,
  primitivesOnly,
  maxLength,
  result,
  ttlMs,
}: Candidate): string {
  const parts = [
    `maxsize ${formatMaxsize(maxsize)}`,
    per && `per \`${per}\``,
    policy !== 'lru' && policy.toUpperCase(),
    key === 'structural' && 'structural keys',
    keyBy?.length && `keyed on ${keyBy.map((path) => `\`${path}\``).join(', ')}`,
    primitivesOnly && 'primitives only',
    maxLength !== undefined && `length up to ${maxLength}`,
    result === 'copy' && 'results copied',
    result === 'freeze' && 'results frozen',
    ttlMs && `expires after ${spellTtl(ttlMs)}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

export function Kept({ cache }: { cache: Extract<OptimizationView, { status: 'done' }>['kept'][number] }): VNode {
  const { id, name, file, expression, safety, savedMs, speedup, isTicked, isApplied, objection } = cache;
  const about = cache.estimated ? '~' : '';
  if (objection) {
    return (
      <article class="card kept" aria-label={`${name} in ${file}`}>
        <Name name={name} />
        <Notice tone="warning" title="The source has changed since Optimize checked it">
          <p>
            <Sentence text={objection} />
          </p>
          <SourceLink view={cache} />
        </Notice>
      </article>
    );
  }
  return (
    <article class="card kept" aria-label={`${name} in ${file}`}>
      <Checkbox
        checked={isTicked || isApplied === true}
        disabled={isApplied}
        onChange={(ticked) => send({ kind: 'tick', id, ticked })}
      >
        <Name name={name} /> {isApplied && <span class="badge">applied</span>}
      </Checkbox>
      <div class="section">
        <span class="summary">
          <strong>Saves {unbroken(about + formatDuration(savedMs))}</strong>
          <span title={`From ${speedup.low.toFixed(2)} to ${speedup.high.toFixed(2)}, on top of the caches above it`}>
            {about + formatGain(speedup.median, cache.inProcessorTime)}
          </span>
          <SafetyBadge safety={safety} />
        </span>
        {expression && <pre class="expression">{expression}</pre>}
        <p class="note">
          <SourceLink view={cache} /> · <Sentence text={describeCache(cache)} />
        </p>
        {safety && <Conditions safety={safety} />}
      </div>
    </article>
  );
}

export function Refused({ cache }: { cache: RefusedCache & { id: string } }): VNode {
  return (
    <li>
      <Name name={cache.name} /> <span class="badge">{REFUSAL_LABELS[cache.why]}</span>
      <p class="note">
        <Sentence text={cache.message} />
      </p>
      <p class="note">
        <SourceLink view={cache} /> · <Link onClick={onFunctionCommand(cache.id, 'observe')}>Observe</Link>
      </p>
    </li>
  );
}
