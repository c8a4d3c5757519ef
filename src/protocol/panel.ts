// The messages between the extension and its panel. State lives in the extension and is sent whole.
import * as v from 'valibot';
import { auditMessageSchemas, auditViewSchema } from './audit-panel';
import { optimizationSchema } from './optimization';
import { reportSchema } from './report';
import { CACHE_KINDS, cacheSettingsSchema, settingsSchema } from './settings';
import { timeSchema } from './time';

const functionReport = reportSchema.entries.functions.item;
const passedOver = reportSchema.entries.passedOver.wrapped.item;

const comparisonView = v.variant('status', [
  v.object({ status: v.literal('running'), progress: v.string() }),
  v.object({ status: v.literal('done'), good: v.boolean(), headline: v.string(), details: v.array(v.string()) }),
]);

const { kept, refused } = optimizationSchema.entries;

const { functions: costly, repeats } = timeSchema.entries;

const timeView = v.object({
  ...timeSchema.entries,
  functions: v.array(v.object({ id: v.string(), ...costly.item.entries })),
  repeats: v.array(
    v.object({
      ...repeats.item.entries,
      reachedFrom: v.optional(v.object({ id: v.string(), ...repeats.item.entries.reachedFrom.wrapped.entries })),
    }),
  ),
  /** A saved report has none. */
  hasProfile: v.boolean(),
});

/** The medians, without and with the caches that were kept. */
const times = v.object({ beforeMs: v.number(), afterMs: v.number(), isProcessorTime: v.boolean() });

const optimizationView = v.variant('status', [
  v.object({ status: v.literal('running'), message: v.string(), done: v.number(), leftMs: v.optional(v.number()) }),
  v.object({ status: v.literal('failed'), cause: v.string() }),
  v.object({
    status: v.literal('done'),
    headline: v.string(),
    details: v.array(v.string()),
    caveats: v.array(v.string()),
    times: v.optional(times),
    /** Of all caches, whatever the filter lets through. */
    counts: v.object({ won: v.number(), ticked: v.number(), applied: v.number(), refused: v.number() }),
    /** A cache cannot be ticked once the source has it, or has changed so that there is an `objection`. */
    kept: v.array(
      v.object({
        id: v.string(),
        isTicked: v.boolean(),
        isApplied: v.optional(v.boolean()),
        objection: v.optional(v.string()),
        ...kept.item.entries,
      }),
    ),
    refused: v.array(v.object({ id: v.string(), ...refused.item.entries })),
    time: v.optional(timeView),
  }),
]);

const saving = v.object({
  savedMs: v.number(),
  waitingMs: v.optional(v.number()),
  shareOfRun: v.optional(v.number()),
  bytes: v.optional(v.number()),
  /** The cache that these figures are for. */
  maxsize: v.nullable(v.number()),
  isRecommended: v.boolean(),
});

const functionView = v.object({
  id: v.string(),
  name: v.string(),
  /** The file as the user knows it, relative to the workspace. */
  file: v.string(),
  line: v.optional(v.number()),
  /** Present for a chosen function. */
  target: v.optional(settingsSchema),
  /** Present when the source holds a cache: its settings there. */
  applied: v.optional(cacheSettingsSchema),
  /** Without curves and lists unless `expanded`, so that hundreds of functions stay cheap to send. */
  report: v.optional(functionReport),
  safety: functionReport.entries.safety,
  problem: functionReport.entries.problem,
  expression: functionReport.entries.expression,
  keyPaths: functionReport.entries.keyPaths,
  saving: v.optional(saving),
  /** The code that Apply will write. Without one, it keeps what the project has. */
  cacheKind: v.optional(v.picklist(CACHE_KINDS)),
  /** The cache in the source is not of that kind. */
  hasOtherCode: v.optional(v.boolean()),
  offersLruCache: v.optional(v.boolean()),
  /** Its figures began anew when its settings changed. */
  startedOver: v.optional(v.boolean()),
  needsRestart: v.boolean(),
  expanded: v.boolean(),
  comparison: v.optional(comparisonView),
});

const runView = v.object({
  id: v.string(),
  label: v.string(),
  status: v.picklist(['waiting', 'running', 'paused', 'ended', 'saved']),
  suggest: v.boolean(),
  inTerminal: v.boolean(),
  /** Its terminal was opened while nothing was chosen, so no program in it runs under Memoscope. */
  terminalTooOld: v.boolean(),
  serverOutside: v.optional(v.boolean()),
  exit: reportSchema.entries.exit,
  hasReport: v.boolean(),
  profiled: v.number(),
  durationMs: v.optional(v.number()),
  notes: v.array(v.string()),
  failure: v.optional(v.string()),
  /** Of a saved report of `memoscope compare`. */
  comparison: v.optional(comparisonView),
  optimization: v.optional(optimizationView),
});

const differenceView = v.object({
  before: v.string(),
  after: v.string(),
  functions: v.array(
    v.object({
      name: v.string(),
      file: v.string(),
      before: v.optional(functionReport),
      after: v.optional(functionReport),
    }),
  ),
});

const panelState = v.object({
  trusted: v.boolean(),
  /** The likeliest ways to run the chosen functions. */
  programs: v.array(
    v.object({ id: v.string(), label: v.string(), description: v.optional(v.string()), icon: v.string() }),
  ),
  /** The lists hold only what matches it. */
  filter: v.string(),
  /** How many functions and suggestions there are without the filter. */
  listed: v.number(),
  runs: v.array(v.pick(runView, ['id', 'label'])),
  run: v.optional(runView),
  functions: v.array(functionView),
  suggestions: v.array(functionView),
  /** The most called of the functions that were profiled and not suggested, and how many match in all. */
  passedOver: v.object({ total: v.number(), first: v.array(v.object({ id: v.string(), ...passedOver.entries })) }),
  audit: v.optional(auditViewSchema),
  difference: v.optional(differenceView),
  /** The card that the user last asked for. The panel scrolls to it once for each `request`. */
  revealed: v.optional(v.object({ id: v.string(), request: v.number() })),
});

export const toPanelSchema = v.variant('kind', [v.object({ kind: v.literal('state'), state: panelState })]);

const PANEL_COMMANDS = [
  'run',
  'suggest',
  'audit',
  'writeBudgetedSizes',
  'optimize',
  'applyOptimization',
  'openProfile',
  'stopTiming',
  'runExample',
  'openRun',
  'exportRun',
  'restart',
  'closeDifference',
  'closeSavedRun',
  'manageTrust',
  'showLog',
] as const;
const FUNCTION_COMMANDS = [
  'reveal',
  'memoize',
  'observe',
  'forget',
  'useRecommended',
  'clear',
  'apply',
  'remove',
  'compare',
  'measure',
  'restart',
] as const;

const id = v.pipe(v.string(), v.maxLength(10_000));

export const fromPanelSchema = v.variant('kind', [
  /** The page has loaded, or has drawn the last state. It is sent one state at a time. */
  v.object({ kind: v.picklist(['ready', 'drawn']) }),
  v.object({ kind: v.literal('command'), command: v.picklist(PANEL_COMMANDS) }),
  v.object({ kind: v.literal('function'), id, command: v.picklist(FUNCTION_COMMANDS) }),
  /** `unset` names the settings to take out of use, since a message cannot hold `undefined`. */
  v.object({
    kind: v.literal('tune'),
    id,
    settings: v.partial(settingsSchema),
    unset: v.optional(v.picklist(['keyBy', 'per', 'maxLength', 'primitivesOnly', 'ttlMs'])),
  }),
  v.object({ kind: v.literal('cacheKind'), id, cacheKind: v.optional(v.picklist(CACHE_KINDS)) }),
  v.object({ kind: v.literal('tick'), id, ticked: v.boolean() }),
  v.object({ kind: v.literal('runProgram'), id }),
  v.object({ kind: v.literal('filter'), text: id }),
  v.object({ kind: v.literal('expand'), id, expanded: v.boolean() }),
  v.object({ kind: v.literal('revealReason'), id, index: v.pipe(v.number(), v.integer(), v.minValue(0)) }),
  v.object({ kind: v.literal('showRun'), id }),
  ...auditMessageSchemas,
]);

export type ToPanel = v.InferOutput<typeof toPanelSchema>;
export type FromPanel = v.InferOutput<typeof fromPanelSchema>;
export type PanelState = v.InferOutput<typeof panelState>;
export type FunctionView = v.InferOutput<typeof functionView>;
export type Saving = v.InferOutput<typeof saving>;
export type RunView = v.InferOutput<typeof runView>;
export type ComparisonView = v.InferOutput<typeof comparisonView>;
export type OptimizationView = v.InferOutput<typeof optimizationView>;
export type Times = v.InferOutput<typeof times>;
export type TimeView = v.InferOutput<typeof timeView>;
export type DifferenceView = v.InferOutput<typeof differenceView>;
export type PanelCommand = (typeof PANEL_COMMANDS)[number];
export type FunctionCommand = (typeof FUNCTION_COMMANDS)[number];
