import { area } from './area.js';

const first = area(2);
const second = area(2);
const third = area(3);
console.log(first + second + third, process.title, process.env.GREETING);
