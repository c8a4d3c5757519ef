// The wording of a safety verdict, shared by the terminal and the panel.
import type { Safety } from '../protocol/safety';

export type SafetyLevel = 'safe' | 'verified' | 'unknown' | 'unsafe';

export const SAFETY_LABELS: Record<SafetyLevel, string> = {
  safe: 'Safe',
  verified: 'Verified in this run',
  unknown: 'Unknown',
  unsafe: 'Unsafe',
};

export function safetyLevel({ verdict, verified }: Safety): SafetyLevel {
  return verified && verdict !== 'safe' ? 'verified' : verdict;
}

export function safetyLabel(safety: Safety): string {
  return SAFETY_LABELS[safetyLevel(safety)];
}

/** One sentence on what the level means for this function. */
export function safetySummary(safety: Safety): string {
  switch (safetyLevel(safety)) {
    case 'safe':
      return 'The source shows no effect, and no input besides the key.';
    case 'verified':
      return 'The source leaves doubts, but this run checked every repeated call and none of them came true.';
    case 'unknown':
      return safety.conditional
        ? 'The source cannot settle it. A run can check the conditions.'
        : 'The source cannot settle it.';
    case 'unsafe':
      return safety.conditional
        ? 'A cache can change what the program does. A run can check whether it would here.'
        : 'A cache can change what the program does.';
  }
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
