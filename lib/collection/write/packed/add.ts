/** What adding to a packed collection does differently. */
import { Buffer } from "node:buffer";
import { DefinitionError } from "../../../errors.ts";
import { LIMITS } from "../../../limits.ts";
import { TUNING } from "../../columns/tuning.ts";
import type { EncodedItem } from "../../item/item.ts";
import { decodeValue } from "../../item/values.ts";
import type { Handle } from "../../storage/handle.ts";
import { Refusal } from "../../storage/refusals.ts";
import { type OwnScript, SCRIPTS, type Written } from "../../storage/scripts.ts";
import type { Write } from "../../storage/write_queue.ts";
import { newBlock } from "./blocks.ts";
import { ignoreFailure, mergeSmallBlocks } from "./pack.ts";

/** The script that adds items to a collection of this kind. */
export function addScript({ layout }: Handle): OwnScript<Written> {
  return layout?.packed ? SCRIPTS.addToTail : SCRIPTS.add;
}

/** Throws if the collection is packed. `what` is a method or an option that would change an item after it is added. */
export function refusePacked({ baseKey, layout }: Handle, what: string): void {
  if (!layout?.packed) return;
  throw new DefinitionError(
    `${baseKey} is packed, so it takes no ${what}: its items are compressed together, and do not change. ` +
      "Delete an item and add a new one, or keep such items in a collection that is not packed",
  );
}

/** Refuses what an index cannot hold, as `lua/lib/tokens.lua` does. No script ever sees the values in a block. */
export function checkIndexValues({ baseKey, layout }: Handle, { parts }: EncodedItem): void {
  for (const { field } of layout!.indexes) {
    let at = 0;
    while (at < parts.length && parts[at] !== field) at += 2;
    const text = parts[at + 1] ?? "null";
    // A shorter text cannot reach the limit in bytes, and need not be measured.
    const isLong = text.length > 300 && text[0] === '"' &&
      Buffer.byteLength(decodeValue(text) as string) > LIMITS.indexValueBytes;
    if (isLong || "[{~".includes(text[0])) throw new Refusal([isLong ? "long" : "unindexable", field]).toError(baseKey);
  }
}

/** Stores new items as one whole block, without passing through the tail. Gives their ids. */
export async function addBlock(handle: Handle, writes: readonly Write[]): Promise<number[]> {
  const shard = handle.placement.nextShard();
  const step = handle.shards.length;
  // The subject of a new item is its time, or empty if the server is to date it.
  const rows = writes.map(({ subject, parts }, at) => ({
    id: at * step,
    time: subject ? Number(subject) : NaN,
    parts,
  }));
  const { name, size, bytes, earliest, latest, parts } = newBlock(handle.layout!, rows);
  const undated = rows.reduce((count, { time }) => count + Number(isNaN(time)), 0);
  const times = undated < size && { earliest: String(earliest), latest: String(latest) };
  const args = [JSON.stringify({ name, size, bytes, undated, ...times }), ...parts];
  const { retired, firstId } = shard.accept(await handle.send(shard, SCRIPTS.addBlock, args, "write"))!;
  handle.retired += retired;
  if (size <= TUNING.blockItems / 2) await mergeSmallBlocks(handle, shard).catch(ignoreFailure);
  return rows.map(({ id }) => firstId + id);
}
