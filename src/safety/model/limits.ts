// Every limit of the check either widens a value, which is sound, or ends here.
import type { Finding } from './findings';
import type { Site } from './trace';

export const TOO_MUCH_CODE = 'leads to more code than the check follows';

const DOUBTS = {
  /** The evaluation of the function itself. */
  code: { kind: 'unresolved', detail: TOO_MUCH_CODE },
  /** The search for what changes the state that it reads. */
  changes: { kind: 'changed-state', detail: 'elsewhere: not all of the code could be searched' },
  /** The search for overrides, mocks and other code that may run in place of the code that was followed. */
  replacements: { kind: 'unresolved', detail: 'may run other code: not all of the workspace could be searched' },
} as const;

/** The doubt that a search leaves when it is cut short. */
export function beyondLimit(site: Site, search: keyof typeof DOUBTS): Finding {
  return { ...DOUBTS[search], certain: false, site };
}
