/**
 * Lets the same tests run on collections with `RH_TEST_SHARDS` shards. There, ids say nothing about order and keys have
 * other names, so tests name an item by when it was added. On one shard, every helper gives the literal value.
 */
import { declare } from "../../lib/collection/definition/declaration.ts";
import { shardOf, shardTags } from "../../lib/collection/storage/sharding.ts";
import { Collection as Plain } from "../../mod.ts";

export const SHARDS = Number(Deno.env.get("RH_TEST_SHARDS") ?? 1);
/** Whether the suite makes every collection a packed one. */
export const PACKED = Boolean(Deno.env.get("RH_TEST_PACKED"));
/** The options that the suite adds to every definition. */
export const sharded = { ...SHARDS > 1 && { shards: SHARDS }, ...PACKED && { packed: true } };

/** For each collection, the ids that each call has given, in the order of the calls. */
const given = new Map();
const declared = new Set();
const idsOf = (baseKey) => [...new Set(given.get(baseKey)?.flat())];

export function forgetCollections() {
  given.clear();
  declared.clear();
}

class Sharded extends Plain {
  constructor(namespace, name, options = {}) {
    const baseKey = `${namespace}:${name}`;
    // Without options, an object opens what the test has declared. `shards` alone would replace that.
    const opens = !declare(baseKey, options) && declared.has(baseKey);
    if (declare(baseKey, options)) declared.add(baseKey);
    super(namespace, name, opens ? options : { ...sharded, ...options });
  }

  #note(adding) {
    const calls = given.get(this.baseKey) ?? [];
    const at = given.set(this.baseKey, calls) && calls.push([]) - 1;
    return adding.then((ids) => calls[at] = ids);
  }

  add(...args) {
    return this.#note(super.add(...args));
  }

  addMany(...args) {
    return this.#note(super.addMany(...args));
  }

  upsert(...args) {
    return this.#note(super.upsert(...args));
  }

  clearKeyspace() {
    given.delete(this.baseKey);
    return super.clearKeyspace();
  }
}

export const Collection = SHARDS > 1 || PACKED ? Sharded : Plain;

/** The id of the `n`th item that was added, counting from 1. */
export function nth(n, baseKey = "t:c") {
  return SHARDS > 1 ? idsOf(baseKey)[n - 1] ?? `no item ${n} was added` : `${baseKey}:${n}`;
}

export const digitsOf = (id) => Number(id.split(":").at(-1));

/** For each item, the `n` for which `nth` gives its id. */
export function numbers(items) {
  if (SHARDS === 1 || items.length === 0) return items.map(({ _id }) => digitsOf(_id));
  const places = new Map(idsOf(items[0]._id.replace(/:\d+$/, "")).map((id, i) => [id, i + 1]));
  return items.map(({ _id }) => places.get(_id));
}

export const numberOf = (item) => numbers([item])[0];

/** What the keys of each shard start with. */
export const prefixes = (baseKey = "t:c") => shardTags(baseKey, SHARDS).map((tag) => `{${tag}}:`);

/** What the keys start with in the shard that has this id. */
export const prefixOf = (id) => prefixes(id.replace(/:\d+$/, ""))[shardOf(`#${digitsOf(id)}`, SHARDS)];

/** The key of an item. */
export const keyOf = (id) => prefixOf(id) + digitsOf(id);

/** The keys that an empty `t:c` leaves. */
export const EMPTY_KEYS = ["redis-helper:collections", ...prefixes().map((prefix) => `${prefix}meta`)].sort();

/** `addMany`, for a test that relies on the order. Shards store their parts of a batch side by side. */
export async function addInOrder(c, items, { ts } = {}) {
  if (SHARDS === 1) return await c.addMany(items, { ts });
  const ids = [];
  for (const item of items) ids.push(await c.add(item, { ts: ts?.(item) }));
  return ids;
}

/** A list as it is, or sorted where shards store a batch side by side. */
export const asStored = (list) => SHARDS > 1 ? list.toSorted((a, b) => a - b) : list;
