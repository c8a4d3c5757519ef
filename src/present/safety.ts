// The wording of a safety verdict, shared by the terminal and the panel.
import type { Safety } from '../protocol/safety';

/** `conditional` is a function that only its conditions stand against, whatever its verdict. */
export type SafetyLevel = 'safe' | 'verified' | 'conditional' | 'unknown' | 'unsafe';

const LEVELS: Record<SafetyLevel, { word: string; label: string; summary: string }> = {
  safe: { word: 'safe', label: 'Safe', summary: 'The source shows no effect, and no input besides the key.' },
  verified: {
    word: 'verified',
    label: 'Verified in this run',
    summary: 'It is safe if its conditions hold, and in this run they held on every repeated call.',
  },
  conditional: {
    word: 'safe if…',
    label: 'Safe if…',
    summary: 'Only its conditions stand against a cache. Judge them yourself, or let a run check them.',
  },
  unknown: { word: 'unknown', label: 'Unknown', summary: 'The source cannot settle it.' },
  unsafe: { word: 'unsafe', label: 'Unsafe', summary: 'A cache can change what the program does.' },
};

export function safetyLevel({ verdict, verified, conditional, conditions = [] }: Safety): SafetyLevel {
  if (verdict === 'safe' && conditions.length === 0) return 'safe';
  if (verified) return 'verified';
  return verdict === 'safe' || conditional ? 'conditional' : verdict;
}

export function isUnsafe(safety: Safety | undefined): boolean {
  return safety !== undefined && safetyLevel(safety) === 'unsafe';
}

export function safetyLabel(safety: Safety): string {
  return LEVELS[safetyLevel(safety)].label;
}

/** For a table's column, or the middle of a sentence. */
export function safetyWord(safety: Safety): string {
  return LEVELS[safetyLevel(safety)].word;
}

/** One sentence on what the level means for this function. */
export function safetySummary(safety: Safety): string {
  return LEVELS[safetyLevel(safety)].summary;
}

/** The first thing that stands against a cache, as a sentence or two. */
export function describeDoubt(safety: Safety): string {
  return safetyLevel(safety) === 'conditional'
    ? `That cache is safe if its conditions hold. ${safety.conditions?.[0]?.message ?? ''}`
    : `That cache is ${safetyWord(safety)}: ${safety.reasons[0]?.message}`;
}

/** What introduces the list of conditions, each of which is a sentence. */
export function conditionsHeading({ verdict, conditional }: Safety): string {
  return verdict === 'safe' || conditional ? 'A cache is right if these hold:' : 'These would have to hold as well:';
}

/** A verdict with its reasons and conditions, as lines for the terminal. */
export function safetyLines(safety: Safety): string[] {
  const { reasons, conditions = [] } = safety;
  return [
    `safety: ${safetyLabel(safety).toLowerCase()}`,
    ...reasons.flatMap(({ file, line, message, counterexample }) => [
      `  ${file}:${line}: ${message}`,
      ...(counterexample ? [`    ${counterexample}`] : []),
    ]),
    ...(conditions.length > 0 ? [`  ${conditionsHeading(safety)}`] : []),
    ...conditions.map(({ kind, message }) => `    ${kind}: ${message}`),
  ];
}
