// Names that say what a cache holds.
import { basename, dirname } from 'node:path';
import { NAMES } from '../../source/caches/inline-lines';
import type { SourceFunction } from '../../source/functions';
import { namedPart } from '../../source/names';
import { canBeDeclared } from '../../source/parse';
import { camelCase, ownName, unusedName, type Document } from '../document';
import type { Key } from './key';

/** What stands before the thing that a function gives, as in `getRule`. */
const VERB = /^_*((get|create|make|build|compute|calculate|load|find|resolve|to|cached)(?=[\p{Lu}_])_?)+/iu;
const PREDICATE = /^([Ii]s|[Hh]as|[Cc]an|[Ss]hould)\p{Lu}/u;
const LONGEST_NAME = 26;

/** What the function's name says that it gives, and whether that is a noun for sure. */
function subjectOf(doc: Document, fn: SourceFunction): [subject: string, isNoun: boolean] {
  const file = basename(doc.file).split('.')[0];
  const named = namedPart(fn.name);
  const own = ownName({ ...fn, name: named }).replace(/^default$|^$/, () =>
    file === 'index' ? basename(dirname(doc.file)) : file,
  );
  const words =
    camelCase(
      own
        .split('$')
        .at(-1)!
        .replace(/(?<=[a-z])_/g, ' '),
    ) || NAMES.result;
  const noun = words
    .replace(VERB, (verb) => (/^\p{Lu}/u.test(words.slice(verb.length)) ? '' : verb))
    .replace(/(?<=.)(Of|For)$/, '');
  return [
    noun.replace(/^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u, (capitals) => capitals.toLowerCase()),
    noun !== words && !PREDICATE.test(noun),
  ];
}

function plural(noun: string): string {
  return noun.endsWith('s') ? noun : noun.replace(/(?<=[^aeiou])y$/, 'ie').replace(/(x|ch|sh)$/, '$1e') + 's';
}

export function holderName(doc: Document, fn: SourceFunction, { owner, values }: Key, isField: boolean): string {
  const [subject, isNoun] = subjectOf(doc, fn);
  const labels = (owner && !isField ? [owner] : values).map(({ label }) => label.replace(/^receiver$/, 'instance'));
  const things = isNoun ? plural(subject) : `${subject}Results`;
  const byKey = camelCase(`${things} by ${labels.join(' and ')}`);
  const candidates =
    labels.length === 0
      ? [...(isNoun ? [subject] : []), camelCase(`cached ${subject}`)]
      : [
          ...(byKey.length <= LONGEST_NAME && labels.every((label) => label.length > 1) ? [byKey] : []),
          isNoun ? camelCase(`cached ${things}`) : things,
        ];
  const isFree = (name: string): boolean => !doc.names.has(name) && canBeDeclared(name);
  return candidates.find(isFree) ?? unusedName(`${subject}Cache`, doc.names);
}

/** For the function that takes the body. */
export function movedName(doc: Document, fn: SourceFunction, isTaken: (name: string) => boolean): string {
  const name = camelCase(`${NAMES.compute} ${subjectOf(doc, fn)[0]}`);
  return unusedName(name, { has: (candidate) => doc.names.has(candidate) || isTaken(candidate) });
}
