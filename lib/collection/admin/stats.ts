import { adminFormatter } from "../../time/formatter.ts";
import { countBy } from "../query/api/count.ts";
import { type LimitOptions, readLimit } from "../query/api/options.ts";
import { freeExpired } from "../storage/expiry.ts";
import type { Handle } from "../storage/handle.ts";
import { flushRecorders } from "../storage/recorder.ts";
import { ignoreRefusal } from "../storage/registry.ts";
import { SCRIPTS } from "../storage/scripts.ts";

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

async function readSets(
  handle: Handle,
  names: readonly string[],
  options?: LimitOptions,
): Promise<[string, number][][]> {
  const limit = Math.min(readLimit(handle.baseKey, options, 5), 1e6);
  await flushRecorders(handle.baseKey);
  const shards = await handle.each(async (shard) => {
    if (handle.layout?.ttl) await freeExpired(shard);
    return await handle.call(shard, SCRIPTS.stats, [String(limit), ...names]);
  });
  return names.map((name, i) => {
    const entries = shards.flatMap((sets) => sets?.[i] ?? []).map((
      [member, score],
    ): [string, number] => [member, Number(score)]);
    return name.startsWith("of:") ? entries : entries.sort((a, b) => b[1] - a[1]).slice(0, limit);
  });
}

export function adminTimes(times: Iterable<[string, number]>): Record<string, string> {
  const format = adminFormatter();
  return Object.fromEntries(Array.from(times, ([name, ms]) => [name, format(ms * 1000)]));
}

export async function getStats(handle: Handle, options?: LimitOptions): Promise<GetStats> {
  const [counts, fields, times] = await readSets(handle, SETS.get, options);
  const byId = (entries: [string, number][]): [string, number][] =>
    entries.map(([id, score]) => [`${handle.baseKey}:${id}`, score]);
  return {
    counts: Object.fromEntries(byId(counts)),
    fields: Object.fromEntries(fields),
    timestamps: adminTimes(byId(times)),
  };
}

export async function findStats(handle: Handle, options?: LimitOptions): Promise<FindStats> {
  const [counts, sizes, times] = await readSets(handle, ["find_counts", "of:find_sizes", "find_times"], options);
  return { counts: Object.fromEntries(counts), sizes: Object.fromEntries(sizes), timestamps: adminTimes(times) };
}

export async function clearStats(handle: Handle, kind: keyof typeof SETS): Promise<void> {
  await flushRecorders(handle.baseKey);
  await handle.each((shard) => handle.call(shard, SCRIPTS.forget, SETS[kind]));
}

export async function topValues(handle: Handle, field: string, options?: LimitOptions): Promise<unknown> {
  return await countBy(handle, field, "", { limit: readLimit(`${handle.baseKey}: topValuesForIndex`, options, 10) });
}

export async function indexFieldInfo(handle: Handle, options?: LimitOptions): Promise<[string, number][]> {
  const limit = readLimit(`${handle.baseKey}: indexFieldInfo`, options, 10);
  const info: [string, number][] = [];
  for (const { field, building } of (await handle.summaries())[0]?.layout.indexes ?? []) {
    // A full or read-only server cannot finish an index, and still has the others to show.
    const top = await countBy(handle, field, "", { limit: limit < Infinity ? 2 * limit : null })
      .catch((error) => building ? ignoreRefusal(error) : Promise.reject(error));
    // 200 and "200" are one term, which is why twice as many were asked for.
    const terms = new Map<string, number>();
    for (const [value, count] of top ?? []) {
      const term = `${field}:${value === "null" ? '"null"' : value}`;
      terms.set(term, (terms.get(term) ?? 0) + count);
    }
    for (const entry of [...terms].sort((a, b) => b[1] - a[1]).slice(0, limit)) info.push(entry);
  }
  return info;
}
