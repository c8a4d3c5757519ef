export const handlers: Record<string, number> = { ping: 1 };
export let mode = 'strict';
export const setMode = (next: string) => {
  mode = next;
};
export const UNITS = { m: 1, km: 1000 } as const;
export default class Interval {
  constructor(
    readonly from: number,
    readonly to: number,
  ) {}
  get span() {
    return this.to - this.from;
  }
}
