import type { Policy } from '../../protocol/settings';
import type { Owners } from '../record/owners';
import { Simulator, type SimulatedCache } from './simulator';

/** A cache for each owner. Owners whose keys all fit never evict, so one unbounded cache serves them together. */
export class OwnedSimulator implements SimulatedCache {
  private readonly roomy: Simulator;
  private readonly tight = new Map<number, Simulator>();

  constructor(
    private readonly owners: Owners,
    keys: number,
    private readonly maxsize: number,
    private readonly policy: Policy,
  ) {
    this.roomy = new Simulator(keys, Infinity, 'lru');
  }

  get size(): number {
    return [...this.tight.values()].reduce((sum, { size }) => sum + size, this.roomy.size);
  }

  hit(key: number): boolean {
    return this.tightFor(key)?.hit(this.owners.rankOf(key)) ?? this.roomy.hit(key);
  }

  store(key: number, node: number): void {
    const tight = this.tightFor(key);
    if (tight) tight.store(this.owners.rankOf(key), node);
    else this.roomy.store(key, node);
  }

  drop(key: number, node: number): void {
    const tight = this.tightFor(key);
    if (tight) tight.drop(this.owners.rankOf(key), node);
    else this.roomy.drop(key, node);
  }

  private tightFor(key: number): Simulator | undefined {
    const owner = this.owners.ownerOf(key);
    const keys = this.owners.keysOf(owner);
    if (keys <= this.maxsize) return undefined;
    if (!this.tight.has(owner)) this.tight.set(owner, new Simulator(keys, this.maxsize, this.policy));
    return this.tight.get(owner);
  }
}
