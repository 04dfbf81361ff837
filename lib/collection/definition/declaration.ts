import { DefinitionError } from "../../errors.ts";
import { toNames } from "../../input/split.ts";
import { checkOptions } from "../../options.ts";
import type { Connection } from "../../redis/connection.ts";
import { DAY, parseDuration } from "../../time/duration.ts";
import type { Field, Fields, Path } from "../item/fields.ts";
import { type Item, nameFault } from "../item/item.ts";
import { compilePattern, type Pattern, type Schema } from "./rules.ts";

/** Fields or paths to index, as an array or one string split on `,` `;` `|`. */
export type IndexedFields<T> = Fields<T> | readonly Path<T>[] | Path<T>;

/** How long items are kept. Each write removes some of the oldest that are past it. */
export interface Retention {
  /** The time since an item's last change, such as `"30:days"`. */
  maxAge?: string;
  /** How many items the collection holds. */
  maxItems?: number;
}

/** How long the change feed keeps its entries. Each write removes some of the oldest that are past it. */
export interface FeedLimits {
  /** The time since a change was made, such as `"7:days"`. */
  maxAge?: string;
  /** How many changes the feed holds. */
  maxItems?: number;
}

/** The options that are stored with a collection. */
export interface Definition<T = Item> {
  /** The field that every item has, and that no two share. */
  uniqueField?: Path<T> | "";
  /** The fields that terms can name. Each can be a path to a nested value, such as `"res.statusCode"`. */
  indexFields?: IndexedFields<T>;
  /** Index fields whose values no two items share. The values can change, and an item may lack one. */
  uniqueIndexes?: IndexedFields<T>;
  /** Fields that take only plain JSON. */
  jsonFields?: Fields<T>;
  /** Fields that also take `Map`, `Set`, `RegExp`, typed arrays and cycles. */
  pickleFields?: Fields<T>;
  /** Fields that items are likely to have. They are listed by `info` and offered by `selectAndModify`. */
  expectedFields?: Fields<T>;
  /** `field--namespace:name` for each field that holds a unique value or an id of another collection. */
  referenceFields?: string | readonly string[];
  /** A pattern for each field, which must match the whole value. */
  rx?: { [Name in Field<T>]?: RegExp | string };
  /** Also keep each item's insertion time, for the `insertTs` option of reads. */
  insertTs?: boolean;
  /** A label kept in the definition. */
  listName?: string;
  /** How long items are kept. */
  retention?: Retention;
  /** How many earlier values each item keeps. */
  historyLimit?: number;
  /** Lets items expire. A duration, such as `"30:min"`, is the default for new ones. It stays on once set. */
  ttl?: string | boolean;
  /**
   * Records every change for `changes()`, and keeps it this long, such as `"7:days"`. Only `reindex()` turns it off.
   */
  feed?: string | FeedLimits;
  /** Spreads the collection over so many of a Cluster's slots, 2 to 1,024. It is fixed when the collection is made. */
  shards?: number;
  /**
   * Stores the items compressed, many to a key. It is for records that are written once, such as logs: they can be added
   * and deleted, but not changed. It is fixed when the collection is made.
   */
  packed?: boolean;
}

/** The options of `new Collection`. */
export interface CollectionOptions<T = Item> extends Definition<T> {
  /** A Standard Schema validator (zod, valibot, ArkType) that every item must pass. */
  schema?: Schema;
  /** Whether reads are counted in the usage statistics. The default is `true`. */
  stats?: boolean;
  /** With `false`, queries store no copies of their columns in Redis. */
  cache?: boolean;
  /** The connection to use instead of the default one. */
  connection?: Connection;
}

/** A definition as plain data, with every list an array. */
export interface Declaration extends Omit<StoredDefinition, "rx"> {
  rx?: Record<string, Pattern>;
}

/** A definition as it is read back, with every list an array. The constructor takes it as it is. */
export interface StoredDefinition extends Definition {
  /** The fields that terms can name. */
  indexFields?: string[];
  /** The index fields whose values no two items share. They are not repeated in `indexFields`. */
  uniqueIndexes?: string[];
  /** Fields that take only plain JSON. */
  jsonFields?: string[];
  /** Fields that take any value. */
  pickleFields?: string[];
  /** Fields that items are likely to have. */
  expectedFields?: string[];
  /** `field--namespace:name` for each reference. */
  referenceFields?: string[];
}

/** The options that are lists of names. */
export const LIST_OPTIONS = [
  "indexFields",
  "uniqueIndexes",
  "jsonFields",
  "pickleFields",
  "expectedFields",
  "referenceFields",
] as const;
const STORED = [
  "uniqueField",
  ...LIST_OPTIONS,
  "rx",
  "insertTs",
  "listName",
  "retention",
  "historyLimit",
  "ttl",
  "feed",
  "shards",
  "packed",
] as const;
const MOST_INDEXES = 100;
const MOST_SHARDS = 1024;
const LONGEST_TTL_DAYS = 36_500;

/** `namespace:name`. Braces would end the part of a key that keeps it apart from a neighbour's. */
export function baseKeyOf(namespace: string, name: string): string {
  for (const [what, part] of [["namespace", namespace], ["name", name]]) {
    if (typeof part !== "string" || !/^[^{}\p{Cc}\p{Cs}]+$/u.test(part)) {
      throw new DefinitionError(
        `A collection's ${what} is text without braces or control characters, found ${JSON.stringify(part)}`,
      );
    }
  }
  return `${namespace}:${name}`;
}

export function splitBaseKey(baseKey: string): [namespace: string, name: string] {
  const parts = typeof baseKey === "string" && /^([^:]+):(.+)$/s.exec(baseKey);
  if (!parts) throw new DefinitionError(`Expected a collection as namespace:name, found ${JSON.stringify(baseKey)}`);
  return [parts[1], parts[2]];
}

/** The field and the collection of `field--namespace:name`. */
export function splitReference(reference: string): [field: string, baseKey: string] | undefined {
  const parts = /^(.+?)--([^:]+:.+)$/s.exec(reference);
  return parts ? [parts[1], parts[2]] : undefined;
}

/** The microseconds of a `ttl`. */
export function lifetime(ttl: string, what: string, Refusal: new (message: string) => Error): number {
  const micros = Math.round(parseDuration(ttl, what, Refusal) * 1000);
  if (micros >= 1000 && micros <= LONGEST_TTL_DAYS * DAY * 1000) return micros;
  throw new Refusal(`${what} lasts from a millisecond to ${LONGEST_TTL_DAYS} days, found ${ttl}`);
}

/** Checks the limits of a retention or a feed. */
function readLimits(where: string, limits: Retention): Retention {
  checkOptions(where, limits, ["maxAge", "maxItems"], DefinitionError);
  const { maxAge, maxItems } = limits;
  if (maxAge !== undefined && parseDuration(maxAge, `${where}.maxAge`, DefinitionError) < 1) {
    throw new DefinitionError(`${where}.maxAge must be longer than nothing, found ${maxAge}`);
  }
  if (maxItems !== undefined && !(Number.isSafeInteger(maxItems) && maxItems > 0)) {
    throw new DefinitionError(`${where}.maxItems must be a whole number above 0, found ${maxItems}`);
  }
  return { maxAge, maxItems };
}

function readFeed(baseKey: string, feed: string | FeedLimits): string | FeedLimits {
  const where = `${baseKey}: feed`;
  const limits = typeof feed === "object" && readLimits(where, feed);
  if (limits && (limits.maxAge !== undefined || limits.maxItems !== undefined)) return limits;
  if (typeof feed === "string" && parseDuration(feed, where, DefinitionError) >= 1) return feed;
  throw new DefinitionError(
    `${where} must say how long changes are kept: a duration such as "7:days", or { maxAge, maxItems }`,
  );
}

/** The fields of all the declared indexes, unique or not. */
export function indexedFields({ indexFields = [], uniqueIndexes = [] }: Declaration): string[] {
  return [...new Set([...indexFields, ...uniqueIndexes])];
}

function readPatterns(baseKey: string, rx: NonNullable<Definition["rx"]>): Record<string, Pattern> {
  if (typeof rx !== "object" || rx instanceof RegExp || Array.isArray(rx)) {
    throw new DefinitionError(`${baseKey}: rx is an object with a pattern for each field`);
  }
  const given = Object.entries(rx).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([field, value]) => {
    const pattern = value instanceof RegExp ? { source: value.source, flags: value.flags } : value!;
    try {
      compilePattern(pattern);
    } catch (error) {
      throw new DefinitionError(`${baseKey}: rx.${field} is not a pattern: ${(error as Error).message}`);
    }
    return [field, pattern];
  }));
}

function checkFields(baseKey: string, declared: Declaration): void {
  const refuse = (why: string): never => {
    throw new DefinitionError(`${baseKey}: ${why}`);
  };
  const { uniqueField, jsonFields = [], pickleFields = [], expectedFields = [] } = declared;
  const indexFields = indexedFields(declared);
  const referring = (declared.referenceFields ?? []).map((reference) => {
    const parts = splitReference(reference) ??
      refuse(`write a reference as field--namespace:name, found ${JSON.stringify(reference)}`);
    baseKeyOf(...splitBaseKey(parts[1]));
    return parts[0];
  });
  const searched = uniqueField ? [uniqueField, ...indexFields] : indexFields;
  for (const field of [...searched, ...jsonFields, ...pickleFields, ...expectedFields, ...referring]) {
    const fault = nameFault(field);
    if (fault) refuse(`the field name ${JSON.stringify(field)} ${fault}`);
  }
  for (const field of [...jsonFields, ...pickleFields]) {
    if (searched.includes(field)) refuse(`"${field}" cannot be a unique or index field and a JSON or pickle field`);
    if (jsonFields.includes(field) && pickleFields.includes(field)) {
      refuse(`"${field}" cannot be in both jsonFields and pickleFields`);
    }
  }
  if (indexFields.length > MOST_INDEXES) refuse(`a collection has at most ${MOST_INDEXES} index fields`);
}

/** The options that a packed collection cannot have, each with the reason. */
const NOT_PACKABLE: Partial<Record<keyof Declaration, string>> = {
  uniqueField: "it keeps no entry for each item, so it cannot tell whether a value is taken",
  uniqueIndexes: "it keeps no entry for each item, so it cannot tell whether a value is taken",
  feed: "the feed would hold a second, uncompressed copy of every item. To follow new items, use tail()",
  ttl: "its items are stored many to a key, and cannot expire one by one. Use retention instead",
  insertTs: "its items never change, so an item's time is already the time of its insertion",
  historyLimit: "its items never change, so they have no history",
};

/** Refuses a declaration with an option that a packed collection cannot have. */
export function checkPackable(baseKey: string, declared: Declaration): void {
  for (const [option, reason] of Object.entries(NOT_PACKABLE)) {
    if (declared[option as keyof Declaration] === undefined) continue;
    throw new DefinitionError(`${baseKey}: a packed collection cannot have ${option}, because ${reason}`);
  }
}

/** Refuses a declaration with an option that a collection with shards cannot have. */
export function checkShardable(baseKey: string, declared: Declaration): void {
  if (!declared.uniqueIndexes) return;
  throw new DefinitionError(
    `${baseKey}: a collection with shards cannot have uniqueIndexes, because a write sees only its own shard. ` +
      "It can have a uniqueField",
  );
}

/** Checks the constructor's options. Gives nothing if they declare nothing, which means "whatever is stored". */
export function declare(baseKey: string, options: CollectionOptions): Declaration | undefined {
  checkOptions(baseKey, options, [...STORED, "schema", "stats", "cache", "connection"], DefinitionError);
  const expect = (name: keyof CollectionOptions, what: string, sound: boolean): void => {
    if (!sound && options[name] !== undefined) throw new DefinitionError(`${baseKey}: ${name} must be ${what}`);
  };
  expect("schema", "a Standard Schema validator", typeof options.schema?.["~standard"]?.validate === "function");
  expect(
    "uniqueField",
    "text: the name of one field. For several, use uniqueIndexes",
    typeof options.uniqueField === "string",
  );
  expect("listName", "text", typeof options.listName === "string");
  for (const name of ["insertTs", "packed", "stats", "cache"] as const) {
    expect(name, "true or false", typeof options[name] === "boolean");
  }
  const isWhole = (value: number | undefined, least: number, most: number): boolean =>
    Number.isInteger(value) && value! >= least && value! <= most;
  expect("historyLimit", "a whole number, 0 or more", isWhole(options.historyLimit, 0, 2 ** 31));
  expect("shards", `a whole number from 2 to ${MOST_SHARDS}`, isWhole(options.shards, 2, MOST_SHARDS));
  if (STORED.every((name) => options[name] === undefined)) return undefined;

  const declared: Declaration = { uniqueField: options.uniqueField || undefined };
  for (const name of LIST_OPTIONS) {
    expect(name, "an array of names or one string", typeof options[name] === "string" || Array.isArray(options[name]));
    const names = [...new Set(toNames(options[name]))];
    if (names.length > 0) declared[name] = names;
  }
  if (options.rx) declared.rx = readPatterns(baseKey, options.rx);
  if (options.insertTs) declared.insertTs = true;
  if (options.listName) declared.listName = options.listName;
  if (options.retention) declared.retention = readLimits(`${baseKey}: retention`, options.retention);
  if (options.historyLimit !== undefined) declared.historyLimit = options.historyLimit;
  if (options.ttl !== undefined && options.ttl !== false) {
    if (options.ttl !== true) lifetime(options.ttl, `${baseKey}: ttl`, DefinitionError);
    declared.ttl = options.ttl;
  }
  if (options.feed !== undefined) declared.feed = readFeed(baseKey, options.feed);
  if (options.shards) declared.shards = options.shards;
  if (declared.shards) checkShardable(baseKey, declared);
  if (options.packed !== undefined) declared.packed = options.packed;
  if (declared.packed) checkPackable(baseKey, declared);
  checkFields(baseKey, declared);
  return declared;
}

/** A declaration in the form that the constructor takes. */
export function toDefinition(declaration: Declaration): StoredDefinition {
  const { rx, ...rest } = JSON.parse(JSON.stringify(declaration)) as Declaration;
  if (!rx) return rest;
  const patterns = Object.entries(rx).map((
    [field, pattern],
  ) => [field, typeof pattern === "string" ? pattern : new RegExp(pattern.source, pattern.flags)]);
  return { ...rest, rx: Object.fromEntries(patterns) };
}
