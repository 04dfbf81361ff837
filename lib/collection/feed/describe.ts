import type { Handle } from "../storage/handle.ts";
import { SCRIPTS } from "../storage/scripts.ts";

/**
 * How many changes the feed holds, and the names of the readers that have a place in it. Nothing if there is no feed.
 */
export async function describeFeed(handle: Handle): Promise<{ changes: number; readers: string[] } | undefined> {
  const shards = await handle.each((shard) => handle.call(shard, SCRIPTS.describeFeed));
  if (!shards[0]) return undefined;
  return { changes: shards.reduce((sum, shard) => sum + (shard?.changes ?? 0), 0), readers: shards[0].readers.sort() };
}
