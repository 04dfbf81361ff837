/**
 * Packs full tails and merges small blocks. There is no background worker: the call that finds the work does it before
 * it returns, so even writers that add one item and exit leave a packed collection behind.
 */
import { RedisHelperError } from "../../../errors.ts";
import { TUNING } from "../../columns/tuning.ts";
import type { StoredRow } from "../../source/packed/block/mod.ts";
import { look } from "../../source/packed/directory.ts";
import type { StoredBlock } from "../../source/packed/stored_block.ts";
import type { Handle } from "../../storage/handle.ts";
import type { Shard } from "../../storage/shard.ts";
import { replace } from "./blocks.ts";

/** The newest small blocks wait until there are this many, so that an item is not written again and again. */
const MERGED_AT_ONCE = 8;

/** The tail is packed long before it would fill a block, because every new process has to read all of it. */
export function fillsTail(items: number, bytes: number): boolean {
  return items >= TUNING.blockItems / MERGED_AT_ONCE || bytes >= TUNING.blockBytes / 4;
}

/** The first group of small neighbours that is worth making into one block. */
function toMerge(blocks: readonly StoredBlock[]): StoredBlock[] | undefined {
  const { blockItems, blockBytes } = TUNING;
  let [group, size, bytes] = [[] as StoredBlock[], 0, 0];
  for (const block of blocks) {
    const isSmall = block.size <= blockItems / 2 && block.bytes <= blockBytes / 2;
    if (!isSmall || size + block.size > blockItems || bytes + block.bytes > blockBytes) {
      if (group.length > 1) return group;
      [group, size, bytes] = [[], 0, 0];
    }
    if (!isSmall) continue;
    [size, bytes] = [size + block.size, bytes + block.bytes];
    if (group.push(block) === MERGED_AT_ONCE) return group;
  }
}

export async function mergeSmallBlocks(handle: Handle, shard: Shard): Promise<void> {
  while (true) {
    const snapshot = await look(handle, shard);
    const blocks = snapshot && toMerge(snapshot.blocks);
    if (!blocks) return;
    const read = await Promise.all(blocks.map((block) => block.rows(undefined, undefined)));
    // Whoever has taken one of these blocks is merging too, and will go on with the rest.
    if (read.includes(undefined)) return;
    if (!await replace(handle, shard, snapshot, { blocks, rows: read.flat() as StoredRow[] })) return;
  }
}

/** Packs the tail if it is full or, with `always`, if it has anything. */
export async function packTail(handle: Handle, shard: Shard, always = false): Promise<void> {
  const snapshot = await look(handle, shard);
  if (!snapshot?.tail.size || !(always || fillsTail(snapshot.tail.size, snapshot.tail.bytes))) return;
  const { all } = snapshot.tail;
  if (await replace(handle, shard, snapshot, { tail: all, rows: all })) await mergeSmallBlocks(handle, shard);
}

/** The items are stored already, so a failure to pack them is no failure of the write. A later write will try again. */
export function ignoreFailure(error: unknown): void {
  if (!(error instanceof RedisHelperError)) throw error;
}

const underWay = new WeakMap<Shard, Promise<void>>();

/** Packs the tails that this object's writes have filled. It gives a promise only if there are any. */
export function packFullTails(handle: Handle): Promise<unknown> | undefined {
  if (handle.tails.size === 0) return undefined;
  const full = [...handle.tails].filter(([, fill]) => fillsTail(...fill)).map(([shard]) => shard);
  handle.tails.clear();
  if (full.length === 0) return undefined;
  // Each waits for the one before, and then usually finds that nothing is left to do.
  return Promise.all(full.map((shard) => {
    const packing = (underWay.get(shard) ?? Promise.resolve()).then(() => packTail(handle, shard)).catch(ignoreFailure);
    underWay.set(shard, packing.catch(() => {}));
    return packing;
  }));
}
