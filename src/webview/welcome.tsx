import type { VNode } from 'preact';
import { onCommand } from './host';
import { Button, Link } from './widgets';

export function Welcome(): VNode {
  return (
    <div class="welcome">
      <h2>Make your program faster</h2>
      <p>Optimize finds caches, checks and times each on real runs, and offers those that win as one edit.</p>
      <Button primary icon="rocket" onClick={onCommand('optimize')}>
        Optimize
      </Button>
      <h2>Which functions deserve a cache?</h2>
      <p>One run of your program ranks its functions by the time that a cache would save.</p>
      <Button icon="search" onClick={onCommand('suggest')}>
        Find Functions to Memoize
      </Button>
      <h2>Are your caches the right size?</h2>
      <p>One run measures the caches that your program already has, and says what is wrong with them.</p>
      <Button icon="checklist" onClick={onCommand('audit')}>
        Audit Existing Caches
      </Button>
      <h2>Have a function in mind?</h2>
      <ol>
        <li>
          Right-click it and choose <strong>Memoize Function</strong>, or <strong>Observe Function</strong> to measure
          without caching.
        </li>
        <li>
          Run your program, with <kbd>F5</kbd> or from here. Your files are not changed.
        </li>
        <li>Watch the cache here, and tune its size as the program runs.</li>
      </ol>
      <p>
        You can also <Link onClick={onCommand('runExample')}>run the example</Link> or{' '}
        <Link onClick={onCommand('openRun')}>open a saved run</Link>.
      </p>
    </div>
  );
}
