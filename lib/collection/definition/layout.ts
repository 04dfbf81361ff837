/** The part of the stored definition that the scripts read, and the ways in which it changes. */
import { DefinitionError } from "../../errors.ts";
import { parseDuration } from "../../time/duration.ts";
import { checkPackable, type Declaration, lifetime } from "./declaration.ts";

/** The newest storage format that this version knows. `lua/lib/state.lua` refuses any later one. */
export const NEWEST_FORMAT = 3;

export interface Index {
  field: string;
  /** Its name in keys. It is never given twice, so leftovers of a dropped index cannot join a new one. */
  slug: string;
  /** Writers keep it, but older items may still be missing from it. */
  building?: true;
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
  /** Fields that were unique before a `reindex`. A writer that still declares one is merely old. */
  formerUniques?: string[];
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
  /** In the first shard: the others may not yet have this definition. */
  spreading?: string;
  /** Ids up to this one came from a restore, and do not tell their shard. */
  keptIds?: number;
}

/** A definition as it is stored: the layout, and beside it the options that only clients read. */
export interface Stored {
  layout: Layout;
  options: Declaration;
}

/** The oldest format that has all of the layout's features, so that older versions are refused only when they must be. */
export function formatOf(layout: Layout): number {
  if (layout.packed) return 3;
  return layout.ttl || layout.shards ? 2 : 1;
}

function addIndex(layout: Layout, list: Index[], field: string): void {
  const slug = `${field.replace(/[^\w-]+/g, "_").slice(0, 24)}.${++layout.serial}`;
  list.push({ field, slug, building: true });
}

export function uniqueFieldOf(layout: Layout): string | undefined {
  return layout.uniques.find((unique) => !unique.building)?.field;
}

export function isBuilding(layout: Layout): boolean {
  return [...layout.indexes, ...layout.uniques, layout.insertTs].some((part) => part?.building);
}

function withIndexes(stored: Layout, fields: readonly string[] = [], insertTs?: unknown): Layout {
  const layout = structuredClone(stored);
  for (const field of fields) {
    if (!layout.indexes.some((index) => index.field === field)) addIndex(layout, layout.indexes, field);
  }
  if (insertTs) layout.insertTs ??= { building: true };
  return layout;
}

/** With the indexes that a declaration adds. A program that only reads changes nothing else. */
export function forReader({ layout, options }: Stored, declared: Declaration): Stored {
  return { layout: withIndexes(layout, declared.indexFields, declared.insertTs), options };
}

/** With the declaration's options in place of the stored ones. It drops no index and leaves the unique field alone. */
export function forWriter(stored: Stored, declared: Declaration): Stored {
  const { uniqueField: _a, indexFields: _b, insertTs: _c, shards: _d, packed: _e, ttl, historyLimit, ...options } =
    declared;
  const { maxAge, maxItems } = declared.retention ?? {};
  const layout = {
    ...forReader(stored, declared).layout,
    maxAge: maxAge ? parseDuration(maxAge, "maxAge") : undefined,
    maxItems,
    historyLimit,
  };
  if (ttl) layout.ttl = ttl === true ? {} : { micros: lifetime(ttl, "ttl", DefinitionError), text: ttl };
  layout.format = formatOf(layout);
  return { layout, options };
}

export function checkShards(baseKey: string, { shards }: Layout, declared: Declaration): void {
  if (declared.shards === undefined || declared.shards === shards) return;
  throw new DefinitionError(
    `${baseKey} is stored with ${shards ?? "no"} shards, but declared with ${declared.shards}. ` +
      "To change that, use `rh backup` and `rh restore --shards`",
  );
}

/** Refuses a declaration that contradicts how the items are stored, or asks of a packed collection what it cannot do. */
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

export function withOnlyIndexes(layout: Layout, fields: readonly string[]): Layout {
  return { ...layout, indexes: layout.indexes.filter((index) => fields.includes(index.field)) };
}

/** Once everything that was building is complete. */
export function finished(layout: Layout): Layout {
  const ready = ({ field, slug }: Index): Index => ({ field, slug });
  const uniques = layout.uniques.slice(-1).map(ready);
  return { ...layout, indexes: layout.indexes.map(ready), uniques, insertTs: layout.insertTs && {} };
}

/** For a collection that has no items yet. */
export function created(declared: Declaration): Stored {
  const { shards, uniqueField } = declared;
  const empty: Layout = { format: 1, epoch: crypto.randomUUID().slice(0, 8), serial: 0, indexes: [], uniques: [] };
  if (declared.packed) empty.packed = true;
  const { layout, options } = forWriter(
    { layout: shards ? { ...empty, shards, shard: 0 } : empty, options: {} },
    declared,
  );
  return { layout: finished(withUnique(layout, uniqueField)), options };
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
  return next.serial > stored.serial || Boolean(next.insertTs && !stored.insertTs);
}

/** The whole definition: the layout's fields and the options stored beside it. */
export function declarationOf({ layout, options }: Stored): Declaration {
  return {
    uniqueField: uniqueFieldOf(layout),
    indexFields: layout.indexes.length > 0 ? layout.indexes.map((index) => index.field) : undefined,
    ...options,
    insertTs: layout.insertTs ? true : undefined,
    historyLimit: layout.historyLimit,
    ttl: layout.ttl && (layout.ttl.text ?? true),
    shards: layout.shards,
    packed: layout.packed,
  };
}
