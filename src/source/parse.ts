import { parse, parseExpression, type ParserPlugin } from '@babel/parser';
import type { File, Node } from '@babel/types';
import { componentScripts } from './component-scripts';

export const MAX_SOURCE_LENGTH = 50_000_000;

const COMMON: ParserPlugin[] = [
  'decoratorAutoAccessors',
  'deferredImportEvaluation',
  'deprecatedImportAssert',
  'explicitResourceManagement',
  'sourcePhaseImports',
];

function dialects(file: string): ParserPlugin[][] {
  // `<T>x` is a cast in .ts and a tag elsewhere; compiled code often keeps its source's file name.
  const languages: ParserPlugin[][] = /\.[cm]?ts$/i.test(file)
    ? [['typescript'], ['jsx']]
    : /\.tsx$/i.test(file)
      ? [['typescript', 'jsx']]
      : [['jsx'], ['flow', 'jsx']];
  return languages.flatMap((language): ParserPlugin[][] => [
    [...language, ...COMMON, 'decorators-legacy'],
    [...language, ...COMMON, 'decorators'],
  ]);
}

/** Parses TypeScript or JavaScript, as a module or a script. Offsets count UTF-16 units of `text`. */
export function parseSource(text: string, file: string): File {
  if (text.length > MAX_SOURCE_LENGTH) {
    throw new SyntaxError(`The file is longer than ${MAX_SOURCE_LENGTH / 1e6} million characters.`);
  }
  const component = componentScripts(text, file);
  if (component) return parseSource(component.text, file + component.extension);
  // Babel accepts a shebang only at offset 0.
  const input = text.startsWith('\uFEFF#!') ? ` //${text.slice(3)}` : text;
  let firstError: unknown;
  for (const plugins of dialects(file)) {
    try {
      return parse(input, {
        sourceType: 'unambiguous',
        plugins,
        allowReturnOutsideFunction: true,
        allowNewTargetOutsideFunction: true,
        allowUndeclaredExports: true,
        attachComment: false,
      });
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}

/** Parses a JavaScript expression that was cut from its class or module. `undefined` if it is none. */
export function parseFragment(text: string): Node | undefined {
  try {
    return parseExpression(text, { errorRecovery: true, sourceType: 'module', plugins: COMMON });
  } catch {
    return undefined;
  }
}

/** Whether a name is no reserved word. */
export function canBeDeclared(name: string): boolean {
  try {
    return Boolean(parseSource(`export let ${name};`, 'name.js'));
  } catch {
    return false;
  }
}
