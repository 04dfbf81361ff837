/** The part of the stored definition that the scripts read, and the ways in which it changes. */
import { DefinitionError } from "../../errors.ts";
import { parseDuration } from "../../time/duration.ts";
import {
  checkPackable,
  checkShardable,
  type Declaration,
  type FeedLimits,
  indexedFields,
  lifetime,
} from "./declaration.ts";

/** The newest storage format that this version knows. `lua/lib/state.lua` refuses any later one. */
export const NEWEST_FORMAT = 3;

export interface Index {
  field: string;
  /** Its name in keys. It is never given twice, so leftovers of a dropped index cannot join a new one. */
  slug: string;
  /** Writers keep it up to date, but older items may still be missing from it. */
  building?: true;
  /** No two items share a value in it. */
  unique?: true;
  /** Its field has a dot, and it holds the nested values at that path. Earlier versions built such indexes without. */
  nested?: true;
}

/** An index that becomes unique once a build has found that no two items share a value. */
export interface Candidate {
  field: string;
  /** The index was added for this, and goes again if the items rule it out. */
  isNew?: true;
}

/** The change feed, as the scripts read it. */
export interface Feed {
  /** Tells it from any earlier feed of this collection, so that a reader's position in that one is not used here. */
  id: string;
  /** In milliseconds. */
  maxAge?: number;
  maxItems?: number;
  /** The option as it was declared. */
  declared: string | FeedLimits;
}

export interface Layout {
  format: number;
  /** Tells this collection from an earlier one of the same name that was cleared. */
  epoch: string;
  /** How many slugs have been given. */
  serial: number;
  indexes: Index[];
  /** The unique field in force, if any, and then one that is being built to replace it. */
  uniques: Index[];
  /** Fields that were unique before a `reindex`. A writer that still declares one is older code, and is let through. */
  formerUniques?: string[];
  /** While there are any, adds and updates wait. */
  candidates?: Candidate[];
  /** The two items that last ruled out a candidate. The client that declared it may not be the one that found them. */
  lastClash?: { field: string; ids: string[] };
  feed?: Feed;
  insertTs?: { building?: true };
  /** In milliseconds. */
  maxAge?: number;
  maxItems?: number;
  historyLimit?: number;
  /** The default lifetime, if there is one, in microseconds and as it was declared. */
  ttl?: { micros?: number; text?: string };
  /** The items are stored compressed, in blocks. It is fixed when the collection is made. */
  packed?: true;
  /** How many shards there are, and which of them this is. */
  shards?: number;
  shard?: number;
  /** Set in the first shard while the other shards may not yet have this definition. */
  spreading?: string;
  /** Ids up to this one came from a restore, and do not tell their shard. */
  keptIds?: number;
}

/** A definition as it is stored: the layout, and beside it the options that only clients read. */
export interface Stored {
  layout: Layout;
  options: Declaration;
}

/**
 * The oldest format that has all of the layout's features, so that older versions are refused only when they must be.
 */
function formatOf(layout: Layout): number {
  if (layout.packed || layout.feed || layout.candidates || uniqueIndexesOf(layout).length > 0) return 3;
  return layout.ttl || layout.shards ? 2 : 1;
}

function withFormat(layout: Layout): Layout {
  return { ...layout, format: formatOf(layout) };
}

/** A short text that tells one collection, feed or change from another. */
export function randomTag(): string {
  return crypto.randomUUID().slice(0, 8);
}

function addIndex(layout: Layout, list: Index[], field: string): void {
  const slug = `${field.replace(/[^\w-]+/g, "_").slice(0, 24)}.${++layout.serial}`;
  list.push({ field, slug, building: true });
}

export function uniqueFieldOf(layout: Layout): string | undefined {
  return layout.uniques.find((unique) => !unique.building)?.field;
}

/** The fields of the unique indexes that are in force. */
export function uniqueIndexesOf(layout: Layout): string[] {
  return layout.indexes.filter((index) => index.unique).map((index) => index.field);
}

/** A name for each piece of work that a build has to do. */
function buildTasks({ indexes, uniques, insertTs, candidates = [] }: Layout): string[] {
  return [
    ...[...indexes, ...uniques].filter((index) => index.building).map(({ slug, nested }) => `index ${slug} ${nested}`),
    ...candidates.map(({ field }) => `candidate ${field}`),
    ...insertTs?.building ? ["insertTs"] : [],
  ];
}

export function isBuilding(layout: Layout): boolean {
  return buildTasks(layout).length > 0;
}

/** Has each index of a path that an earlier version built go through the items again, for their nested values. */
export function withNestedValues(layout: Layout): Layout {
  const renewed = (index: Index): Index =>
    index.field.includes(".") && !index.nested ? { ...index, building: true, nested: true } : index;
  return { ...layout, indexes: layout.indexes.map(renewed) };
}

function withIndexes(stored: Layout, fields: readonly string[] = [], insertTs?: unknown): Layout {
  const layout = structuredClone(stored);
  for (const field of fields) {
    if (!layout.indexes.some((index) => index.field === field)) addIndex(layout, layout.indexes, field);
  }
  if (insertTs) layout.insertTs ??= { building: true };
  return withNestedValues(layout);
}

function feedOf(declared: string | FeedLimits, id: string): Feed {
  const { maxAge, maxItems } = typeof declared === "string" ? { maxAge: declared, maxItems: undefined } : declared;
  return { id, maxAge: maxAge ? parseDuration(maxAge, "maxAge") : undefined, maxItems, declared };
}

/** With the indexes and the feed that a declaration adds. A program that only reads changes nothing else. */
export function forReader(stored: Stored, declared: Declaration): Stored {
  const layout = withIndexes(stored.layout, declared.indexFields, declared.insertTs);
  if (declared.feed) layout.feed ??= feedOf(declared.feed, randomTag());
  return { layout: withFormat(layout), options: stored.options };
}

/** With the declaration's options in place of the stored ones. It drops no index and leaves the unique field alone. */
export function forWriter(stored: Stored, declared: Declaration): Stored {
  const {
    uniqueField: _a,
    indexFields: _b,
    insertTs: _c,
    shards: _d,
    packed: _e,
    uniqueIndexes: _f,
    feed,
    ttl,
    historyLimit,
    ...options
  } = declared;
  const { maxAge, maxItems } = declared.retention ?? {};
  const layout = {
    ...forReader(stored, declared).layout,
    maxAge: maxAge ? parseDuration(maxAge, "maxAge") : undefined,
    maxItems,
    historyLimit,
  };
  if (ttl) layout.ttl = ttl === true ? {} : { micros: lifetime(ttl, "ttl", DefinitionError), text: ttl };
  if (feed) layout.feed = feedOf(feed, layout.feed!.id);
  return { layout: withFormat(layout), options };
}

export function checkShards(baseKey: string, { shards }: Layout, declared: Declaration): void {
  if (shards) checkShardable(baseKey, declared);
  if (declared.shards === undefined || declared.shards === shards) return;
  throw new DefinitionError(
    `${baseKey} is stored with ${shards ?? "no"} shards, but declared with ${declared.shards}. ` +
      "To change that, use `rh backup` and `rh restore --shards`",
  );
}

/**
 * Refuses a declaration that contradicts how the items are stored, or asks of a packed collection what it cannot do.
 */
export function checkPacked(baseKey: string, { packed }: Layout, declared: Declaration): void {
  if (declared.packed !== undefined && declared.packed !== Boolean(packed)) {
    throw new DefinitionError(
      `${baseKey} is ${
        packed ? "" : "not "
      }packed, but declared with packed: ${declared.packed}. That is fixed when a ` +
        `collection is made. To convert it, use \`rh backup\` and \`rh restore --${packed ? "no-" : ""}packed\``,
    );
  }
  if (packed) checkPackable(baseKey, declared);
}

/** Refuses a writer that relies on a unique field which the collection does not keep. */
export function checkUnique(baseKey: string, layout: Layout, { uniqueField }: Declaration): void {
  const current = uniqueFieldOf(layout);
  const known = [...layout.uniques.map(({ field }) => field), ...current ? layout.formerUniques ?? [] : []];
  if (!uniqueField || known.includes(uniqueField)) return;
  throw new DefinitionError(
    `${baseKey} is stored with ${
      current ? `the unique field "${current}"` : "no unique field"
    }, but declared with "${uniqueField}". ` +
      (layout.shards
        ? "That field decides an item's shard, so it cannot change in place. Use `rh backup`, `rh restore --shards 1`, " +
          "`rh reindex --unique`, and then back up and restore with shards again"
        : "Call reindex() to change it"),
  );
}

/** With `field` as the unique field: at once if that is none or the one in force, else after a build. */
export function withUnique(stored: Layout, field: string | undefined): Layout {
  const layout = structuredClone(stored);
  if (layout.uniques.at(-1)?.field === field) return layout;
  const current = uniqueFieldOf(layout);
  layout.uniques = layout.uniques.filter((unique) => !unique.building && field !== undefined);
  if (field === current) return layout;
  if (field !== undefined) addIndex(layout, layout.uniques, field);
  if (current !== undefined) layout.formerUniques = [...new Set([...layout.formerUniques ?? [], current])];
  return layout;
}

function withOnlyIndexes(layout: Layout, fields: readonly string[]): Layout {
  return { ...layout, indexes: layout.indexes.filter((index) => fields.includes(index.field)) };
}

/** Without the indexes, the unique indexes and the feed that the declaration leaves out. */
export function withOnlyDeclared(layout: Layout, declared: Declaration): Layout {
  // Another client's new unique index is left to its build.
  const kept = [...indexedFields(declared), ...layout.candidates?.map(({ field }) => field) ?? []];
  const indexes = withOnlyIndexes(layout, kept).indexes
    .map((index) => declared.uniqueIndexes?.includes(index.field) ? index : { ...index, unique: undefined });
  return withFormat({ ...layout, indexes, feed: declared.feed ? layout.feed : undefined });
}

/** With each of these fields as a candidate, unless it is one already or has a unique index. */
export function withCandidates(stored: Layout, fields: readonly string[] = []): Layout {
  const candidates = [...stored.candidates ?? []];
  for (const field of fields) {
    const index = stored.indexes.find((index) => index.field === field);
    if (index?.unique || candidates.some((candidate) => candidate.field === field)) continue;
    candidates.push(index ? { field } : { field, isNew: true });
  }
  if (candidates.length === 0) return stored;
  return withFormat({ ...withIndexes(stored, fields), candidates, lastClash: undefined });
}

/** As it was before it had candidates, because two items share a value of one. */
export function withoutCandidates(layout: Layout, lastClash: Layout["lastClash"]): Layout {
  const isNew = (index: Index): boolean =>
    layout.candidates!.some(({ field, isNew }) => isNew && field === index.field);
  const indexes = layout.indexes.filter((index) => !isNew(index));
  return withFormat({ ...layout, indexes, candidates: undefined, lastClash });
}

/** Once everything that was building is complete. */
export function finished({ candidates, ...layout }: Layout): Layout {
  const ready = ({ building: _, ...index }: Index): Index => index;
  const indexes = layout.indexes.map(ready)
    .map((index): Index => candidates?.some(({ field }) => field === index.field) ? { ...index, unique: true } : index);
  return { ...layout, indexes, uniques: layout.uniques.slice(-1).map(ready), insertTs: layout.insertTs && {} };
}

/** For a collection that has no items yet. */
export function created(declared: Declaration): Stored {
  const { shards, uniqueField } = declared;
  const empty: Layout = { format: 1, epoch: randomTag(), serial: 0, indexes: [], uniques: [] };
  if (declared.packed) empty.packed = true;
  const { layout, options } = forWriter(
    { layout: shards ? { ...empty, shards, shard: 0 } : empty, options: {} },
    declared,
  );
  return { layout: finished(withCandidates(withUnique(layout, uniqueField), declared.uniqueIndexes)), options };
}

/** The layout for another shard of the collection whose first has `first`. Each shard builds its own indexes. */
export function following({ spreading: _, ...first }: Layout, shard: number, own?: Layout): Layout {
  if (!own) return finished({ ...first, shard });
  const fields = first.indexes.map(({ field }) => field);
  const { serial, indexes, uniques, insertTs } = withUnique(
    withOnlyIndexes(withIndexes(own, fields, first.insertTs), fields),
    uniqueFieldOf(first),
  );
  return { ...first, shard, serial, indexes, uniques, insertTs };
}

export function isSame(a: Stored, b: Stored): boolean {
  return JSON.stringify([a.layout, a.options]) === JSON.stringify([b.layout, b.options]);
}

/** Whether `next` gives a build something to do that `stored` did not. */
export function needsMoreBuilding(stored: Layout, next: Layout): boolean {
  const known = buildTasks(stored);
  return buildTasks(next).some((task) => !known.includes(task));
}

/** The whole definition: the layout's fields and the options stored beside it. */
export function declarationOf({ layout, options }: Stored): Declaration {
  const listed = (fields: string[]): string[] | undefined => fields.length > 0 ? fields : undefined;
  const { indexes } = layout.candidates ? withoutCandidates(layout, undefined) : layout;
  return {
    uniqueField: uniqueFieldOf(layout),
    indexFields: listed(indexes.filter((index) => !index.unique).map((index) => index.field)),
    uniqueIndexes: listed(uniqueIndexesOf(layout)),
    ...options,
    insertTs: layout.insertTs ? true : undefined,
    historyLimit: layout.historyLimit,
    ttl: layout.ttl && (layout.ttl.text ?? true),
    feed: layout.feed?.declared,
    shards: layout.shards,
    packed: layout.packed,
  };
}
