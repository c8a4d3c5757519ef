// An audit's part of the messages between the extension and its panel.
import * as v from 'valibot';
import { reportSchema } from './report';

const cacheView = v.object({
  id: v.string(),
  /** Without its curve unless `expanded`. Before any audit it holds only what the source says. */
  report: reportSchema.entries.functions.item,
  expanded: v.boolean(),
  /** The user has asked for this cache, so the next debug session is an audit. */
  isWatched: v.boolean(),
  /** The code that makes or consults it is no longer the one that ran. */
  hasChanged: v.boolean(),
  /** The size in the source, if that is no longer the one that ran. */
  editedSize: v.optional(v.number()),
});

export const auditViewSchema = v.object({
  /** Absent unless the shown run is an audit. */
  headline: v.optional(v.string()),
  caches: v.array(cacheView),
  /** As the user typed it. */
  budgetText: v.string(),
  budgetError: v.optional(v.string()),
  budget: reportSchema.entries.budget,
});

const text = v.pipe(v.string(), v.maxLength(10_000));

export const auditMessageSchemas = [
  v.object({
    kind: v.literal('cache'),
    cache: text,
    action: v.picklist(['open', 'close', 'reveal', 'resize', 'forget']),
  }),
  v.object({ kind: v.literal('budget'), text }),
] as const;

export type AuditView = v.InferOutput<typeof auditViewSchema>;
export type CacheView = v.InferOutput<typeof cacheView>;
export type AuditMessage = v.InferOutput<(typeof auditMessageSchemas)[number]>;
