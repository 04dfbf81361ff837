/** Creating collections and adding to their definitions. */
import { LIST_OPTIONS, type StoredDefinition } from "../lib/internal.ts";
import { DefinitionError } from "../lib/errors.ts";
import { Collection } from "../mod.ts";
import { type FlagValues, nameList, wholeNumber } from "./command.ts";
import { defaultTtl } from "./expiry.ts";
import { existingCollection, splitKey } from "./open.ts";
import { withProgress } from "./output/progress.ts";
import { counted, quoted } from "./output/words.ts";

/** The flags that `create` and `import` share. */
export const KEY_FLAGS = {
  index: { value: "FIELDS", join: ",", help: "The fields to search by, as in status,host" },
  unique: { value: "FIELD", help: "The field that names each item. No two share a value, and it cannot change" },
  "unique-index": { value: "FIELDS", join: ",", help: "Index fields whose values no two items share. They can change" },
  feed: { value: "AGE", help: "Record every change for `rh changes`, and keep it this long, as in 7d" },
  ttl: { value: "AGE", help: "New items expire after this long, as in 30m. With true, only those given a --ttl do" },
  "history-limit": { value: "N", help: "Each item keeps only its last N earlier values" },
  shards: { value: "N", help: "Spread a new collection over this many of a Cluster's slots, 2 to 1024" },
  packed: { help: "Store a new collection compressed. For logs and other records that are never updated" },
} as const;

/** The part of a definition that those flags give. */
export function keyDefinition(flags: FlagValues<typeof KEY_FLAGS>): StoredDefinition {
  return {
    uniqueField: flags.unique,
    indexFields: nameList(flags.index),
    uniqueIndexes: nameList(flags["unique-index"]),
    feed: flags.feed,
    ttl: defaultTtl(flags.ttl),
    historyLimit: wholeNumber("history-limit", flags["history-limit"]),
    shards: wholeNumber("shards", flags.shards, 2),
    packed: flags.packed || undefined,
  };
}

/** The definition of the collection, if it exists. It throws if `unique` is given and is not its unique field. */
export async function storedDefinition(key: string, unique?: string): Promise<StoredDefinition | undefined> {
  const stored = await (await existingCollection(key))?.definition();
  if (!stored || unique === undefined || unique === stored.uniqueField) return stored;
  const current = stored.uniqueField ? `the unique field ${quoted(stored.uniqueField)}` : "no unique field";
  throw new DefinitionError(`${key} exists, with ${current}. \`rh reindex ${key} --unique ${unique}\` changes that`);
}

/** Stores `stored` and `more` together: a declaration replaces the options that it does not repeat. */
export async function extend(
  key: string,
  stored: StoredDefinition | undefined,
  more: StoredDefinition,
): Promise<Collection> {
  const given = Object.fromEntries(Object.entries(more).filter(([, value]) => value !== undefined));
  const merged: StoredDefinition = { ...stored, ...given };
  for (const list of LIST_OPTIONS) merged[list] = [...stored?.[list] ?? [], ...more[list] ?? []];
  if (more.rx) merged.rx = { ...stored?.rx, ...more.rx };
  if (more.retention) merged.retention = { ...stored?.retention, ...more.retention };
  const collection = new Collection(...splitKey(key), merged);
  // A write of nothing stores the definition, and fails if the server refuses it.
  await collection.addMany([]);
  // A query waits for the index that it needs, whose build would otherwise be left to the next one.
  const field = stored && more.indexFields?.find((name) => !stored.indexFields?.includes(name));
  if (field) await withProgress("Indexing", () => collection.count({ [field]: null }));
  return collection;
}

function describeFeedLimits(feed: StoredDefinition["feed"]): string | undefined {
  if (typeof feed !== "object") return feed;
  return [feed.maxAge, feed.maxItems && `at most ${counted(feed.maxItems, "change")}`].filter(Boolean).join(", ");
}

/** A definition as labelled lines. */
export function describeDefinition(definition: StoredDefinition): [string, unknown][] {
  const { uniqueField, indexFields, jsonFields, pickleFields, expectedFields, referenceFields, rx = {} } = definition;
  const lines: [string, unknown][] = [
    ["unique field", uniqueField],
    ["unique indexes", definition.uniqueIndexes?.join(", ")],
    ["indexes", indexFields?.join(", ") || (definition.uniqueIndexes ? undefined : "none")],
    ["JSON fields", jsonFields?.join(", ")],
    ["pickle fields", pickleFields?.join(", ")],
    ["expected fields", expectedFields?.join(", ")],
    ["references", referenceFields?.join(", ")],
    ...Object.entries(rx).map(([field, pattern]): [string, unknown] => [`pattern of ${field}`, String(pattern)]),
    ["insertion times", definition.insertTs && "kept"],
    ["max age", definition.retention?.maxAge],
    ["max items", definition.retention?.maxItems],
    ["ttl", definition.ttl === true ? "for the items that are given one" : definition.ttl],
    ["history limit", definition.historyLimit?.toString()],
    ["feed", describeFeedLimits(definition.feed)],
    ["packed", definition.packed && "yes"],
    ["shards", definition.shards],
    ["list name", definition.listName],
  ];
  return lines.filter(([, value]) => value);
}
