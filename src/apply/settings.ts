// A cache's settings as the helper's options, and back.
import type { Node, ObjectExpression } from '@babel/types';
import { DEFAULT_SETTINGS, WHILE_PENDING, type CacheSettings } from '../protocol/settings';
import { optionNamed } from '../source/caches';
import { topLevelVariables } from '../source/top-level';
import type { Document } from './document';
import type { Extra, Part } from './helper-text';
import { importOf, type HelperImport } from './imports';

/** The export of the helper that stands for each value of a setting. The default needs none. */
const EXPORTS = {
  key: { structural: 'structuralKey' },
  policy: { fifo: 'Fifo', lfu: 'Lfu', mru: 'Mru' },
  result: { copy: 'copyResult', freeze: 'freezeResult' },
} as const satisfies Record<string, Record<string, Extra>>;

type Choice = keyof typeof EXPORTS;
const CHOICES = Object.keys(EXPORTS) as Choice[];
const LIMITS = ['primitivesOnly', 'maxLength'] as const;
const OPTIONS = [...CHOICES, 'ttlMs', ...LIMITS, 'perOwner'] as const;

type OptionName = (typeof OPTIONS)[number];

function valueOf(settings: CacheSettings, option: OptionName): unknown {
  return option === 'perOwner' ? (settings.per ? true : undefined) : settings[option];
}

function exportFor(settings: CacheSettings, option: Choice): Extra | undefined {
  return (EXPORTS[option] as Record<string, Extra>)[settings[option] ?? ''];
}

export function partsFor(settings: CacheSettings): Part[] {
  const extras = CHOICES.flatMap((option) => exportFor(settings, option) ?? []);
  const needs = {
    ttl: settings.ttlMs,
    pending: settings.ttlMs === WHILE_PENDING,
    limits: spellLimits(settings),
    owners: settings.per,
  };
  return [...extras, ...(['ttl', 'pending', 'limits', 'owners'] as const).filter((part) => needs[part])];
}

function spellOption(settings: CacheSettings, option: OptionName, helper: HelperImport): string | undefined {
  const extra = option in EXPORTS && exportFor(settings, option as Choice);
  const value = option in EXPORTS ? extra && helper.local(extra) : valueOf(settings, option);
  return value === undefined ? undefined : `${option}: ${value}`;
}

/** The options that say which calls pass the cache, as code. */
export function spellLimits(settings: CacheSettings): string {
  return LIMITS.flatMap((limit) => (settings[limit] === undefined ? [] : `${limit}: ${settings[limit]}`)).join(', ');
}

export function readLimits(doc: Document, options: Node | undefined): Pick<CacheSettings, (typeof LIMITS)[number]> {
  if (options?.type !== 'ObjectExpression') return {};
  const maxLength = readNumber(doc, optionNamed(options, 'maxLength')?.value);
  return { primitivesOnly: isOn(options, 'primitivesOnly') || undefined, maxLength };
}

export function isOn(options: ObjectExpression, name: OptionName): boolean {
  const value = optionNamed(options, name)?.value;
  return value?.type === 'BooleanLiteral' && value.value;
}

/** The properties of the helper's options, as code. */
export function spellSettings(settings: CacheSettings, helper: HelperImport): string[] {
  return [`maxsize: ${settings.maxsize}`, ...OPTIONS.flatMap((option) => spellOption(settings, option, helper) ?? [])];
}

/** Follows a constant of this file, and products such as `30 * 1000`. */
export function readNumber(doc: Document, value: Node | null | undefined): number | undefined {
  if (value?.type === 'NumericLiteral') return value.value;
  if (value?.type === 'BinaryExpression' && value.operator === '*') {
    return readNumber(doc, value.left)! * readNumber(doc, value.right)! || undefined;
  }
  if (value?.type !== 'Identifier') return undefined;
  const init = topLevelVariables(doc.ast.program).find(({ id }) => 'name' in id && id.name === value.name)?.init;
  return init?.type === 'NumericLiteral' ? init.value : undefined;
}

/** A size that is computed reads as the default. */
export function readSettings(doc: Document, options: ObjectExpression): CacheSettings {
  const choice = <Option extends Choice>(option: Option): keyof (typeof EXPORTS)[Option] | undefined => {
    const value = optionNamed(options, option)?.value;
    const entries = Object.entries(EXPORTS[option]) as [keyof (typeof EXPORTS)[Option], Extra][];
    return value && entries.find(([, name]) => importOf(doc, value, name))?.[0];
  };
  const size = optionNamed(options, 'maxsize')!.value;
  return {
    maxsize: size.type === 'NullLiteral' ? null : (readNumber(doc, size) ?? DEFAULT_SETTINGS.maxsize),
    key: choice('key') ?? 'identity',
    policy: choice('policy') ?? 'lru',
    result: choice('result'),
    ttlMs: readNumber(doc, optionNamed(options, 'ttlMs')?.value),
    ...readLimits(doc, options),
  };
}

/** Touches only the options that differ, so that one of the user's own stays. */
export function updateSettings(
  doc: Document,
  options: ObjectExpression,
  wanted: CacheSettings,
  helper: HelperImport,
): Document {
  const current = readSettings(doc, options);
  const maxsize = optionNamed(options, 'maxsize')!;
  return doc.edit((text) => {
    const isLiteral = maxsize.value.type.endsWith('Literal');
    if (!isLiteral || current.maxsize !== wanted.maxsize) {
      text.update(maxsize.start!, maxsize.end!, `maxsize: ${wanted.maxsize}`);
    }
    for (const option of OPTIONS) {
      const present = option === 'perOwner' ? isOn(options, option) || undefined : current[option];
      if (present === valueOf(wanted, option)) continue;
      const property = optionNamed(options, option);
      const code = spellOption(wanted, option, helper);
      const index = options.properties.indexOf(property!);
      if (!property) text.appendLeft(maxsize.end!, `, ${code}`);
      else if (code) text.update(property.start!, property.end!, code);
      else if (property.start! > maxsize.start!) text.update(options.properties[index - 1].end!, property.end!, '');
      else text.remove(property.start!, options.properties[index + 1].start!);
    }
  });
}
