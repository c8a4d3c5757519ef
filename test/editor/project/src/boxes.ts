import { volume } from './area.js';

for (;;) volume({ side: 2 });
