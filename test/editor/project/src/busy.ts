import { area } from './area.js';

// Never returns to the event loop.
for (let call = 0; ; call++) {
  area(call % 10);
  for (const end = Date.now() + 1; Date.now() < end; );
}
