export function fib(n: number): number {
  return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

// Right-click `fib` above, choose Memoize Function, then press F5.
// To watch it without a cache, use a number of 35 or less.
const position = Number(process.argv[2] ?? 100);
if (position > 50) console.log('Without a cache, this will not end.');
console.log(`fib(${position}) = ${fib(position)}`);
