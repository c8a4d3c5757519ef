// What Node's loader thread imports. To import CommonJS, Node would first compile a lexer from WebAssembly.
import { createRequire } from 'node:module';

export const { initialize, load } = createRequire(import.meta.url)('./loader.js') as typeof import('./loader');
