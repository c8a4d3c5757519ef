import { area } from './area.js';
const side = 2; // Under tsx, js-debug misses a breakpoint on an ES module's first statement.
const first = area(side);
const second = area(side);
const third = area(3);
console.log(first + second + third, process.title, process.env.GREETING);
