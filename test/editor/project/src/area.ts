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
