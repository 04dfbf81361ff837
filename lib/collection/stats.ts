import { checkOptions } from "../options.ts";
import { adminFormatter } from "../time/formatter.ts";
import { countBy } from "./count.ts";
import { limitOf } from "./query.ts";
import { flushRecorders } from "./recorder.ts";
import { pairs } from "../redis/pairs.ts";
import { ignoreRefusal } from "./registry.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Store } from "./store.ts";

/** How many entries to give. */
export interface LimitOptions {
  /** With `null`, all of them. */
  limit?: number | null;
}

/** Which items and fields are read. Each part has its highest first. */
export interface GetStats {
  /** Id → how often it was read. */
  counts: Record<string, number>;
  /** Field → how often it was asked for by name. */
  fields: Record<string, number>;
  /** Id → when it was last read, in the admin format. */
  timestamps: Record<string, string>;
}

/** Which terms are searched. Each part has the commonest or latest first. */
export interface FindStats {
  /** Terms → how often they were searched. */
  counts: Record<string, number>;
  /** Terms → how many items their last search gave or counted. */
  sizes: Record<string, number>;
  /** Terms → when they were last searched, in the admin format. */
  timestamps: Record<string, string>;
}

const SETS = {
  get: ["get_counts", "get_fields", "get_times"],
  find: ["find_counts", "find_sizes", "find_times"],
} as const;

export function readLimit(caller: string, options: LimitOptions | undefined, usual: number): number {
  checkOptions(caller, options, ["limit"]);
  return limitOf(options?.limit, usual, caller);
}

async function readSets(store: Store, names: readonly string[], options?: LimitOptions): Promise<[string, number][][]> {
  const limit = Math.min(readLimit(store.baseKey, options, 5), 1e6);
  await flushRecorders(store.site);
  const reply = await store.call(SCRIPTS.inspect, ["stats", String(limit), ...names]);
  return names.map((_, i) => pairs(reply?.[i + 1] as string[] ?? []).map(([name, score]) => [name, Number(score)]));
}

export function adminTimes(times: Iterable<[string, number]>): Record<string, string> {
  const format = adminFormatter();
  return Object.fromEntries(Array.from(times, ([name, ms]) => [name, format(ms * 1000)]));
}

export async function getStats(store: Store, options?: LimitOptions): Promise<GetStats> {
  const [counts, fields, times] = await readSets(store, SETS.get, options);
  const byId = (entries: [string, number][]): [string, number][] =>
    entries.map(([id, score]) => [`${store.baseKey}:${id}`, score]);
  return {
    counts: Object.fromEntries(byId(counts)),
    fields: Object.fromEntries(fields),
    timestamps: adminTimes(byId(times)),
  };
}

export async function findStats(store: Store, options?: LimitOptions): Promise<FindStats> {
  const [counts, sizes, times] = await readSets(store, ["find_counts", "of:find_sizes", "find_times"], options);
  return { counts: Object.fromEntries(counts), sizes: Object.fromEntries(sizes), timestamps: adminTimes(times) };
}

export async function clearStats(store: Store, kind: keyof typeof SETS): Promise<void> {
  await flushRecorders(store.site);
  await store.call(SCRIPTS.record, ["forget", ...SETS[kind]]);
}

export async function topValues(store: Store, field: string, options?: LimitOptions): Promise<unknown> {
  return await countBy(store, field, "", { limit: readLimit(`${store.baseKey}: topValuesForIndex`, options, 10) });
}

export async function indexFieldInfo(store: Store, options?: LimitOptions): Promise<[string, number][]> {
  const limit = readLimit(`${store.baseKey}: indexFieldInfo`, options, 10);
  const info: [string, number][] = [];
  for (const { field, building } of (await store.summary())?.layout.indexes ?? []) {
    // A full or read-only server cannot finish an index, and still has the others to show.
    const top = await countBy(store, field, "", { limit })
      .catch((error) => building ? ignoreRefusal(error) : Promise.reject(error));
    for (const [value, count] of top ?? []) info.push([`${field}:${value}`, count]);
  }
  return info;
}
