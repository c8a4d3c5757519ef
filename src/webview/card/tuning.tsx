import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { describePoint, pointAt } from '../../present/figures';
import { formatMaxsize } from '../../present/format';
import type { FunctionReport } from '../../protocol/report';
import { parseMaxsize, sameCache, type Settings } from '../../protocol/settings';
import { send } from '../host';
import { Button } from '../widgets';
import { nearestStop, normalizeSize, sizeStops } from './size-stops';
import { useUniqueId } from '../unique-id';

interface Props {
  id: string;
  target: Settings;
  report?: FunctionReport;
  live: boolean;
}

function prediction(report: FunctionReport | undefined, target: Settings, size: number | null): string {
  if (!report || !sameCache(report, target, 'maxsize', 'policy', 'result')) return '';
  const point = pointAt((target.policy === 'lru' ? report.curve : report.policies?.[target.policy]) ?? [], size);
  return point ? `At ${formatMaxsize(point.maxsize)}: ${describePoint(point)}` : '';
}

function SizeControl({ id, target, report }: Props): VNode {
  const fieldId = useUniqueId();
  // What the user is in the middle of lives here, where no update from the program can overwrite it.
  const [typed, setTyped] = useState<string>();
  const [error, setError] = useState<string>();
  const [moved, setMoved] = useState<{ size: number | null }>();
  useEffect(() => setMoved(undefined), [target.maxsize]);

  const stops = useRef<(number | null)[]>([]);
  const { maxsize: recommended, lossless, withHeadroom } = report?.recommendation ?? {};
  if (!moved) stops.current = sizeStops([recommended, lossless, withHeadroom]);
  const size = moved ? moved.size : target.maxsize;

  const commit = (maxsize: number | null): void => {
    setMoved(maxsize === target.maxsize ? undefined : { size: maxsize });
    send({ kind: 'tune', id, settings: { maxsize } });
  };
  const discardTyped = (): void => {
    setTyped(undefined);
    setError(undefined);
  };
  const commitTyped = (): void => {
    if (typed === undefined) return;
    try {
      commit(parseMaxsize(normalizeSize(typed)));
      discardTyped();
    } catch (refusal) {
      setError((refusal as Error).message);
    }
  };

  return (
    <>
      <div class="size-control">
        <label for={fieldId}>maxsize</label>
        {/* Sent on release: sweeping past small sizes would evict entries on the way. */}
        <input
          type="range"
          aria-label="maxsize slider"
          aria-valuetext={formatMaxsize(size)}
          min={0}
          max={stops.current.length - 1}
          value={nearestStop(stops.current, size)}
          onInput={(event) => {
            discardTyped();
            setMoved({ size: stops.current[event.currentTarget.valueAsNumber] });
          }}
          onChange={(event) => commit(stops.current[event.currentTarget.valueAsNumber])}
        />
        <input
          id={fieldId}
          type="text"
          inputMode="numeric"
          title='A whole number from 0 up, or "unbounded"'
          aria-invalid={error !== undefined}
          value={typed ?? size ?? 'unbounded'}
          onInput={(event) => setTyped(event.currentTarget.value)}
          onBlur={commitTyped}
          onKeyDown={({ key }) => (key === 'Enter' ? commitTyped() : key === 'Escape' && discardTyped())}
        />
      </div>
      {error ? (
        <p class="field-error" role="alert">
          {error}
        </p>
      ) : (
        <p class="note prediction">{prediction(report, target, size)}</p>
      )}
    </>
  );
}

export function Tuning(props: Props): VNode {
  const { id, target, report, live } = props;
  const tune = (settings: Partial<Settings>): void => send({ kind: 'tune', id, settings });
  const { recommendation } = report ?? {};
  const { maxsize = null, withHeadroom } = recommendation ?? {};
  const followed = recommendation && sameCache(target, recommendation, 'ttlMs');
  return (
    <div class="tuning">
      <SizeControl {...props} />
      <div class="buttons">
        <Button
          disabled={maxsize === null || followed}
          onClick={() => send({ kind: 'function', id, command: 'useRecommended' })}
        >
          Use Recommended
        </Button>
        <Button
          disabled={!live || target.mode !== 'try'}
          title="Empty the running cache and zero its counters"
          onClick={() => send({ kind: 'function', id, command: 'clear' })}
        >
          Clear
        </Button>
        {withHeadroom !== undefined && (
          <Button
            disabled={target.maxsize === withHeadroom}
            title="The recommended size sits just above a cliff: a few more keys would lose most hits"
            onClick={() => tune({ maxsize: withHeadroom })}
          >
            With Headroom: {formatMaxsize(withHeadroom)}
          </Button>
        )}
      </div>
    </div>
  );
}

export function CacheSwitch({ id, target: { mode } }: Pick<Props, 'id' | 'target'>): VNode {
  return (
    <button
      class="switch"
      role="switch"
      aria-checked={mode === 'try'}
      title="When off, every call runs and is only observed"
      onClick={() => send({ kind: 'tune', id, settings: { mode: mode === 'try' ? 'observe' : 'try' } })}
    >
      Cache
      <span class="switch-track" />
    </button>
  );
}
