const CHECKS = 6;
/** How many other keys may repeat before the awaited one is given up. */
const PATIENCE = 8;
const CALLS_IN_A_ROW = 12;

/**
 * Picks a few calls to be inspected whatever the budget. It takes two calls with the same key to show that a function's
 * result changes, so it keeps to one key that has repeated. If that does not come again, the keys may be short-lived,
 * as a parser is, and it takes some calls in a row.
 */
export class SpotChecks {
  private left = CHECKS;
  private key?: number;
  private passed = 0;
  private leftInRow = CALLS_IN_A_ROW;
  private hasLostKey = false;

  takes(key: number, repeats: boolean): boolean {
    if (this.hasLostKey && this.leftInRow > 0) return this.leftInRow-- > 0;
    if (!repeats || this.left === 0) return false;
    if (this.key !== undefined && key !== this.key) {
      if (this.passed++ < PATIENCE) return false;
      this.hasLostKey = true;
    }
    this.key = key;
    this.passed = 0;
    this.left--;
    return true;
  }
}
