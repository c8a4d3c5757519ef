// The settings of a cache besides its size. Each takes effect in the running program.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { FunctionView } from '../../protocol/panel';
import {
  CACHE_KINDS,
  KEY_KINDS,
  parseMaxLength,
  parseTtl,
  WHILE_PENDING,
  POLICIES,
  RESULT_HANDLINGS,
  type Settings,
} from '../../protocol/settings';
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
  if (ms === WHILE_PENDING) return 'pending';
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

interface LimitProps {
  id: string;
  setting: 'ttlMs' | 'maxLength';
  label: string;
  title: string;
  /** What the field shows, and takes, for no limit. */
  none: string;
  value: string;
  parse(text: string): number;
}

function Limit({ id, setting, label, title, none, value, parse }: LimitProps): VNode {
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
      if (text === '' || text === none) send({ kind: 'tune', id, settings: {}, unset: setting });
      else if (text) send({ kind: 'tune', id, settings: { [setting]: parse(text) } });
      discard();
    } catch (refusal) {
      setError((refusal as Error).message);
    }
  };
  return (
    <>
      <span class="picker">
        <label for={fieldId}>{label}</label>
        <input
          id={fieldId}
          type="text"
          placeholder={none}
          title={title}
          aria-invalid={error !== undefined}
          value={typed ?? value}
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

/** No path has such a name. */
const NO_OWNER = '(none)';

function Owner({ view: { id, keyPaths = [], report }, target: { per } }: Props): VNode {
  const mayBeObject = (path: string): boolean =>
    report?.seen?.keys[path]?.some((kind) => kind === 'object' || kind === 'function') ?? true;
  const roots = keyPaths.map((path) => path.split('.')[0]).filter(mayBeObject);
  const paths = [per, report?.recommendation?.per, ...roots].filter((path) => path !== undefined);
  return (
    <Picker
      label="Owner"
      title="The object that the entries belong to. They are freed with it, and maxsize bounds each one's entries"
      value={per ?? NO_OWNER}
      options={[NO_OWNER, ...new Set(paths)]}
      onPick={(path) =>
        send(
          path === NO_OWNER
            ? { kind: 'tune', id, settings: {}, unset: 'per' }
            : { kind: 'tune', id, settings: { per: path } },
        )
      }
    />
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
        <Limit
          id={view.id}
          setting="ttlMs"
          label="Expires"
          title='How long an entry lives, as in 500ms, 30s, 5m or 1h. With "pending", concurrent calls only share a promise until it settles'
          none="never"
          value={target.ttlMs === undefined ? '' : spellTtl(target.ttlMs)}
          parse={parseTtl}
        />
        <Owner {...props} />
        <Limit
          id={view.id}
          setting="maxLength"
          label="Length"
          title="A call with a longer string in its key, or a longer string or array as its result, is not cached"
          none="any"
          value={String(target.maxLength ?? '')}
          parse={parseMaxLength}
        />
        <Code {...props} />
      </div>
      <Checkbox
        checked={target.primitivesOnly === true}
        onChange={(on) =>
          on
            ? tune({ primitivesOnly: true })
            : send({ kind: 'tune', id: view.id, settings: {}, unset: 'primitivesOnly' })
        }
      >
        Let calls with objects pass uncached
      </Checkbox>
      <KeyPaths {...props} />
    </Section>
  );
}
