export const settings = { currency: 'EUR', retries: 3 };
export const WEIGHTS = { title: 3, body: 1 } as const;
export const plugins: ((text: string) => string)[] = [];
export class Vector {
  constructor(public x = 0, public y = 0) {}
  clone() { return new Vector(this.x, this.y); }
  scale(factor: number) { this.x *= factor; this.y *= factor; return this; }
  dot(other: Vector) { return this.x * other.x + this.y * other.y; }
}
export const logger = { level: 1, info(message: string) { if (this.level > 0) process.stderr.write(message); } };
