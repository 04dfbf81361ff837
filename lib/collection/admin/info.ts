import { inspect } from "node:util";
import { printable } from "../../prompts/printable.ts";
import { slotOf } from "../../redis/slot.ts";
import { adminFormatter } from "../../time/formatter.ts";
import { microsToUtcFloat } from "../../time/utc_float.ts";
import { splitBaseKey, type StoredDefinition, toDefinition } from "../definition/declaration.ts";
import { declarationOf } from "../definition/layout.ts";
import { describeFeed } from "../feed/describe.ts";
import { SCRIPTS, type Summary } from "../storage/scripts.ts";
import { describeMemory, estimateMemory } from "./memory.ts";
import { getStats, indexFieldInfo } from "./stats.ts";
import type { Handle } from "../storage/handle.ts";

export function storedDefinition(summary: Summary): StoredDefinition {
  return toDefinition(declarationOf(summary));
}

/** The size and the time of the last write, over all shards. */
export function totalOf(summaries: readonly Summary[]): { size: number; clock: number } {
  const size = summaries.reduce((sum, summary) => sum + summary.size, 0);
  return { size, clock: Math.max(0, ...summaries.map((summary) => summary.clock)) };
}

/** Where each shard is, and how many items it has. */
export function describeShards(handle: Handle): Promise<{ node: string; slot: number; size: number }[]> {
  return handle.each(async (shard) => ({
    size: (await handle.call(shard, SCRIPTS.summary))?.size ?? 0,
    node: await shard.database.nodeOf(shard.prefix),
    slot: slotOf(shard.prefix),
  }));
}

export async function definition(handle: Handle): Promise<StoredDefinition> {
  const [summary] = await handle.summaries();
  return summary ? storedDefinition(summary) : toDefinition(handle.definition);
}

export async function size(handle: Handle): Promise<number> {
  return totalOf(await handle.summaries()).size;
}

export async function lastUpdate(handle: Handle): Promise<number | null> {
  const { clock } = totalOf(await handle.summaries());
  return clock ? microsToUtcFloat(clock) : null;
}

export async function lastUpdateAdmin(handle: Handle): Promise<string | null> {
  const { clock } = totalOf(await handle.summaries());
  return clock ? adminFormatter()(clock) : null;
}

export async function keyspace(handle: Handle): Promise<[key: string, type: string][]> {
  const types = new Map<string, string>();
  // It shows what is there, so it does not store the definition first.
  if (handle.isOpen("read")) await handle.ready();
  for (const shard of await handle.root.storedShards()) {
    await shard.pass(async (from) => {
      const { cursor, keys } = (await shard.call(SCRIPTS.keys, [from]))!;
      for (const [key, type] of keys) types.set(key, type);
      return cursor;
    });
  }
  return [...types].sort(([a], [b]) => a < b ? -1 : 1);
}

/** The keys are described rather than listed, so that it takes no longer on a large collection. */
export async function info(handle: Handle): Promise<string> {
  const args = [...splitBaseKey(handle.baseKey), await definition(handle)];
  const counted = (entries: [string, number][]): string[] => entries.map(([name, count]) => `  ${name}  ${count}`);
  const { prefix } = handle.root;
  const shards = await describeShards(handle);
  const [items, bytes, feed] = await Promise.all([size(handle), estimateMemory(handle), describeFeed(handle)]);
  return [
    `new Collection(${args.map((arg) => inspect(arg, { breakLength: Infinity, compact: true })).join(", ")})`,
    `Size: ${items}`,
    ...bytes === undefined ? [] : [`Memory: ${describeMemory(bytes, items)}`],
    `Last update: ${await lastUpdateAdmin(handle) ?? "never"}`,
    ...shards.length === 1
      ? [`Keys: all start with ${prefix} (an item is the hash ${prefix}N)`]
      : ["Shards:", ...counted(shards.map(({ node, slot, size }) => [`slot ${slot} on ${node}`, size]))],
    ...feed ? [`Feed: ${feed.changes} changes; readers: ${feed.readers.join(", ") || "none"}`] : [],
    "Top index values:",
    ...counted(await indexFieldInfo(handle)),
    "Most read items:",
    ...counted(Object.entries((await getStats(handle)).counts)),
  ].map((line) => printable(line)).join("\n");
}
