// Types take lines that compiled code does not have.
export interface Square {
  side: number;
}

export function area(side: number): number {
  const squared = side * side;
  return squared;
}

export function perimeter(side: number): number {
  return 4 * side;
}

export function volume({ side }: Square): number {
  let sum = 0;
  for (let slice = 0; slice < 2 ** 19; slice++) sum += side ** 3 / 2 ** 19;
  return sum;
}
