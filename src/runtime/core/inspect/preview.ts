import { ACCESSOR, classNames, contentsOf, functionName, isObject, type IsProxy } from './contents';

const MAX_LENGTH = 80;
const MAX_STRING = 40;
const MAX_ITEMS = 5;
const MAX_BIGINT = 10n ** 40n;

function previewPrimitive(value: unknown, isProxy: IsProxy): string {
  if (value === ACCESSOR) return '(getter)';
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value.length > MAX_STRING ? `${value.slice(0, MAX_STRING)}…` : value);
    case 'bigint':
      return value < MAX_BIGINT && value > -MAX_BIGINT ? `${value}n` : '(a huge bigint)';
    case 'function':
      return `ƒ ${functionName(value, isProxy)}`.trim();
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}

function previewValue(value: unknown, depth: number, isProxy: IsProxy): string {
  if (!isObject(value)) return previewPrimitive(value, isProxy);
  if (isProxy(value)) return 'Proxy';
  const [className = 'Object'] = classNames(value, isProxy);
  const { kind, count, values, names } = contentsOf(value, depth > 0 ? MAX_ITEMS : 0, isProxy);
  if (kind === 'opaque') return className;
  if (kind === 'date') return Number.isNaN(values[0]) ? 'Invalid Date' : new Date(values[0] as number).toISOString();
  if (kind === 'regexp') return `/${String(values[0]).slice(0, MAX_STRING)}/`;
  const parts = values.map((item) => previewValue(item, depth - 1, isProxy));
  const items =
    kind === 'map'
      ? parts.flatMap((part, index) => (index % 2 ? [] : `${part} => ${parts[index + 1]}`))
      : parts.map((part, index) => (names ? `${names[index]}: ${part}` : part));
  const list = [...items, ...(count > values.length ? ['…'] : [])].join(', ');
  const prefix = className === 'Object' || className === 'Array' ? '' : `${className} `;
  return kind === 'array' || kind === 'bytes' ? `${prefix}[${list}]` : `${prefix}{${list}}`;
}

/** A short text for some values. It runs none of the program's code. */
export function preview(values: readonly unknown[], isProxy: IsProxy): string {
  const parts = values.slice(0, MAX_ITEMS + 1).map((value) => previewValue(value, 2, isProxy));
  const text = [...parts, ...(values.length > parts.length ? ['…'] : [])].join(', ');
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH - 1)}…` : text;
}
