// An edit is made only to text that was checked, so a verdict is set against a new one just before the writing.
import type { Safety } from '../protocol/safety';

export function firstReason({ reasons: [reason] }: Safety): string {
  return reason ? `${reason.message} (${reason.file}:${reason.line})` : 'The source cannot settle whether it is safe.';
}

/** An edit further up moves the lines that a sentence names. */
function identityOf({ kind, message }: { kind: string; message: string }): string {
  return `${kind} ${message.replace(/(\bline |:)\d+/g, '')}`;
}

/** The first reason or condition that `checked` did not have. */
export function objectionSince(checked: Safety, now: Safety): string | undefined {
  const known = new Set([...checked.reasons, ...(checked.conditions ?? [])].map(identityOf));
  const reasons = now.reasons.filter((reason) => !known.has(identityOf(reason)));
  if (reasons.length > 0) return firstReason({ ...now, reasons });
  const condition = now.conditions?.find((each) => !known.has(identityOf(each)));
  if (condition) return `It has a new condition: ${condition.message}`;
  if (checked.returnsFlatArray && !now.returnsFlatArray) return 'Its result may now need a deep copy.';
  return checked.conditional && !now.conditional && now.verdict !== 'safe' ? firstReason(now) : undefined;
}
