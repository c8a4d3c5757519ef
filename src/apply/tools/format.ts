import { diffLines } from 'diff';
import { toolFor } from './find';

/** The numbers, from 1, of the lines of `after` that `before` does not have. */
export function addedLines(before: string, after: string): Set<number> {
  const lines = new Set<number>();
  let line = 1;
  for (const { added, removed, count } of diffLines(before, after)) {
    for (let index = 0; !removed && index < count; index++, line++) if (added) lines.add(line);
  }
  return lines;
}

/** `after` with those of the formatter's changes that touch nothing but its added lines. */
function withinAddedLines(before: string, after: string, formatted: string): string {
  const ours = addedLines(before, after);
  const parts = diffLines(after, formatted);
  let [text, line] = ['', 1];
  for (let index = 0; index < parts.length; index++) {
    const { added, removed, value, count } = parts[index];
    if (added) continue;
    const isOurs =
      removed && Array.from({ length: count }, (_, offset) => line + offset).every((each) => ours.has(each));
    text += isOurs && parts[index + 1]?.added ? parts[index + 1].value : value;
    line += count;
  }
  return text;
}

/** The text with its changed lines as the project's Prettier or Biome would have them. */
export function formatted(file: string, before: string, after: string): string {
  const tool = toolFor('prettier', file) ?? toolFor('biome', file);
  const run = (args: string[], text: string): string | undefined => {
    const ended = tool?.run(args, text);
    return ended?.code === 0 && ended.stdout ? ended.stdout : undefined;
  };
  const args = tool?.name === 'prettier' ? ['--stdin-filepath', file] : ['format', `--stdin-file-path=${file}`];
  // Biome's check also sorts imports.
  const check = ['check', '--write', '--linter-enabled=false', `--stdin-file-path=${file}`];
  if (tool?.name === 'biome' && before !== '' && run(check, before) === before) return run(check, after) ?? after;
  const whole = run(args, after) ?? after;
  if (whole === after || before === '' || run(args, before) === before) return whole;
  return withinAddedLines(before, after, whole);
}
