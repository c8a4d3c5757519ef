const CHECKS = 6;
/** How many other keys may pass before the awaited one is given up. */
const PATIENCE = 8;

/**
 * Picks a few repeated calls to be inspected whatever the budget. It keeps to one key, since it takes two calls with
 * the same key to show that a function's result changes.
 */
export class SpotChecks {
  private left = CHECKS;
  private key = 0;
  private passed = PATIENCE;

  takes(key: number): boolean {
    if (this.left === 0 || (key !== this.key && this.passed++ < PATIENCE)) return false;
    this.key = key;
    this.passed = 0;
    this.left--;
    return true;
  }
}
