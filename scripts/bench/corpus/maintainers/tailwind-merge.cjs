// Components merge their own classes with their callers' on each render.
const { below, pick, popular, times, record, report } = require('workload');
const { twMerge } = require('./lib');

const colour = () => `${pick(['slate', 'red', 'blue', 'emerald'])}-${100 * (1 + below(9))}`;
const components = times(40, () =>
  [
    'inline-flex items-center justify-center rounded-md text-sm font-medium transition-colors',
    `px-${below(6)} py-${below(4)} bg-${colour()} hover:bg-${colour()} focus-visible:ring-2`,
    'disabled:pointer-events-none disabled:opacity-50',
  ].join(' '),
);
const overrides = times(8, () => `p-${below(8)} text-${colour()} md:w-[${100 + below(300)}px] rounded-lg`);
for (let render = 0; render < 50_000; render++) {
  record(twMerge(popular(components), render % 3 === 0 && popular(overrides)));
}
report();
