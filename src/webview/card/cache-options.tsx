// The settings of a cache besides its size. Each takes effect in the running program.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { FunctionView } from '../../protocol/panel';
import { CACHE_KINDS, KEY_KINDS, parseTtl, POLICIES, RESULT_HANDLINGS, type Settings } from '../../protocol/settings';
import { send } from '../host';
import { Checkbox, Picker, Section } from '../widgets';
import { useUniqueId } from '../unique-id';

interface Props {
  view: FunctionView;
  target: Settings;
}

const TTL_UNITS = [
  [3_600_000, 'h'],
  [60_000, 'm'],
  [1000, 's'],
] as const;

export function spellTtl(ms: number): string {
  const [size, unit] = TTL_UNITS.find(([each]) => ms % each === 0) ?? [1, 'ms'];
  return `${ms / size}${unit}`;
}

function KeyPaths({ view: { id, keyPaths = [], report }, target: { keyBy } }: Props): VNode | null {
  const paths = [...new Set([...keyPaths, ...(report?.recommendation?.keyBy ?? []), ...(keyBy ?? [])])];
  if (!keyBy && paths.length < 2 && !paths[0]?.includes('.')) return null;
  const ticked = keyBy ?? paths;
  const keyOn = (chosen: string[]): void => send({ kind: 'tune', id, settings: { keyBy: chosen } });
  return (
    <div class="key-paths" role="group" aria-label="Key paths">
      <Checkbox
        checked={keyBy !== undefined}
        onChange={(on) => (on ? keyOn(paths) : send({ kind: 'tune', id, settings: {}, unset: 'keyBy' }))}
      >
        Key on these paths, not on whole arguments
      </Checkbox>
      <div class={keyBy ? 'paths' : 'paths unused'}>
        {paths.map((path) => (
          <Checkbox
            key={path}
            checked={ticked.includes(path)}
            disabled={ticked.length === 1 && ticked[0] === path}
            onChange={(on) => keyOn(paths.filter((other) => (other === path ? on : ticked.includes(other))))}
          >
            <code>{path}</code>
          </Checkbox>
        ))}
      </div>
    </div>
  );
}

function Expiry({ view: { id }, target: { ttlMs } }: Props): VNode {
  const fieldId = useUniqueId();
  const [typed, setTyped] = useState<string>();
  const [error, setError] = useState<string>();
  const discard = (): void => {
    setTyped(undefined);
    setError(undefined);
  };
  const commit = (): void => {
    const text = typed?.replaceAll(' ', '').toLowerCase();
    try {
      if (text === '' || text === 'never') send({ kind: 'tune', id, settings: {}, unset: 'ttlMs' });
      else if (text) send({ kind: 'tune', id, settings: { ttlMs: parseTtl(text) } });
      discard();
    } catch (refusal) {
      setError((refusal as Error).message);
    }
  };
  return (
    <>
      <span class="picker">
        <label for={fieldId}>Expires</label>
        <input
          id={fieldId}
          type="text"
          placeholder="never"
          title="How long an entry lives, as in 500ms, 30s, 5m or 1h"
          aria-invalid={error !== undefined}
          value={typed ?? (ttlMs === undefined ? '' : spellTtl(ttlMs))}
          onInput={(event) => setTyped(event.currentTarget.value)}
          onBlur={commit}
          onKeyDown={({ key }) => (key === 'Enter' ? commit() : key === 'Escape' && discard())}
        />
      </span>
      {error && (
        <p class="field-error" role="alert">
          {error}
        </p>
      )}
    </>
  );
}

function Code({ view: { id, cacheKind, offersLruCache } }: Props): VNode {
  const kinds = CACHE_KINDS.filter((kind) => kind !== 'lru-cache' || offersLruCache || kind === cacheKind);
  return (
    <Picker
      label="Code"
      title="What Apply writes: a few plain lines, a small helper, a longer and faster one, or the lru-cache package"
      value={cacheKind ?? 'auto'}
      options={['auto', ...kinds] as const}
      onPick={(kind) => send({ kind: 'cacheKind', id, cacheKind: kind === 'auto' ? undefined : kind })}
    />
  );
}

export function CacheOptions(props: Props): VNode {
  const { view, target } = props;
  const tune = (settings: Partial<Settings>): void => send({ kind: 'tune', id: view.id, settings });
  return (
    <Section title="Cache">
      <div class="options">
        <Picker
          label="Key"
          title="How arguments are compared"
          value={target.key}
          options={KEY_KINDS}
          onPick={(key) => tune({ key })}
        />
        <Picker
          label="Policy"
          title="Which entry is evicted"
          value={target.policy}
          options={POLICIES}
          spell={(policy) => policy.toUpperCase()}
          onPick={(policy) => tune({ policy })}
        />
        <Picker
          label="Result"
          title="Whether callers get the stored result, a copy of it, or the result frozen"
          value={target.result ?? 'share'}
          options={RESULT_HANDLINGS}
          onPick={(result) => tune({ result })}
        />
        <Expiry {...props} />
        <Code {...props} />
      </div>
      <KeyPaths {...props} />
    </Section>
  );
}
