import type { VerificationObstacle } from '../protocol/verification';

const OBSTACLES: Record<VerificationObstacle, string> = {
  'too-slow': 'checking every repeated call would have slowed the program too much',
  'too-many-keys': 'there were too many different keys',
  'too-large': 'a value was too large to compare',
  'hidden-state': 'a result holds state that cannot be seen from outside',
  'unseen-promise': 'the value of a promise could not be seen',
  'unwatched-gateways': 'its gateways to effects could not be watched, as in a page or a test runner’s sandbox',
  broken: 'a condition was broken',
  'cache-answered': 'a cache answered some calls',
  'unwatched-place': 'a place that its conditions name could not be watched',
  'lost-calls': 'some calls were lost',
  'no-repeat': 'no call repeated',
  reconfigured: 'its settings changed during the run',
  'still-running': 'its results are watched until the program ends',
};

export function describeObstacle(obstacle: VerificationObstacle): string {
  return OBSTACLES[obstacle];
}

export function notVerifiedNote(obstacle: VerificationObstacle): string {
  return `It is not verified in this run: ${describeObstacle(obstacle)}.`;
}
