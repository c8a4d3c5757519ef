import { volume } from './area.js';

setInterval(() => volume({ side: 2 }), 10);
