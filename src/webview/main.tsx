import { render } from 'preact';
import { onState } from './host';
import { Panel } from './panel';
import { Notice } from './widgets';

const root = document.querySelector('main')!;

onState(
  (state) => render(<Panel state={state} />, root),
  (cause) => render(<Notice tone="error">These figures cannot be shown. Reload the window. {cause}</Notice>, root),
);
