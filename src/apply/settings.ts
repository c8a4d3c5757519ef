import type { Node, ObjectExpression, ObjectProperty } from '@babel/types';
import { DEFAULT_SETTINGS, type CacheSettings } from '../protocol/settings';
import type { Document } from './document';
import type { Extra } from './helper-text';
import { importOf, type HelperImport } from './imports';

const POLICY_CLASSES = { fifo: 'Fifo', lfu: 'Lfu', mru: 'Mru' } as const;

export function extrasFor({ key, policy }: CacheSettings): { key?: Extra; policy?: Extra } {
  return {
    ...(key === 'structural' && { key: 'structuralKey' }),
    ...(policy !== 'lru' && { policy: POLICY_CLASSES[policy] }),
  };
}

/** The properties of the helper's options, as code. */
export function spellSettings(settings: CacheSettings, helper: HelperImport): string[] {
  const extras = Object.entries(extrasFor(settings)).map(([option, name]) => `${option}: ${helper.local(name)}`);
  return [`maxsize: ${settings.maxsize}`, ...extras];
}

export function optionNamed(options: ObjectExpression, name: string): ObjectProperty | undefined {
  return options.properties.find(
    (node): node is ObjectProperty => node.type === 'ObjectProperty' && 'name' in node.key && node.key.name === name,
  );
}

/** Follows a constant of this file. A size that is computed reads as the default. */
function readMaxsize(doc: Document, value: Node | null | undefined): number | null {
  if (value?.type === 'NullLiteral') return null;
  if (value?.type === 'NumericLiteral') return value.value;
  const constant = doc.ast.program.body
    .flatMap((statement) => (statement.type === 'VariableDeclaration' ? statement.declarations : []))
    .find(({ id }) => 'name' in id && value?.type === 'Identifier' && id.name === value.name)?.init;
  return constant?.type === 'NumericLiteral' ? constant.value : DEFAULT_SETTINGS.maxsize;
}

export function readSettings(doc: Document, options: ObjectExpression): CacheSettings {
  const uses = (option: string, name: Extra): boolean => {
    const property = optionNamed(options, option);
    return property !== undefined && importOf(doc, property.value, name) !== undefined;
  };
  const policies = Object.keys(POLICY_CLASSES) as (keyof typeof POLICY_CLASSES)[];
  return {
    maxsize: readMaxsize(doc, optionNamed(options, 'maxsize')!.value),
    key: uses('key', 'structuralKey') ? 'structural' : 'identity',
    policy: policies.find((policy) => uses('policy', POLICY_CLASSES[policy])) ?? 'lru',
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
    for (const option of ['key', 'policy'] as const) {
      if (current[option] === wanted[option]) continue;
      const property = optionNamed(options, option);
      const extra = extrasFor(wanted)[option];
      const code = extra && `${option}: ${helper.local(extra)}`;
      const index = options.properties.indexOf(property!);
      if (!property) text.appendRight(maxsize.end!, `, ${code}`);
      else if (code) text.update(property.start!, property.end!, code);
      else if (index > 0) text.update(options.properties[index - 1].end!, property.end!, '');
      else text.remove(property.start!, options.properties[1].start!);
    }
  });
}
