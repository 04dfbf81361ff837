/** Reads columns of every item, for the look-ups that a query makes on the side. */
import type { Block } from "../../columns/block.ts";
import { Pace } from "../../columns/pace.ts";
import { sourceOf } from "../../source/open.ts";
import { ALL_TIME } from "../../source/range.ts";
import type { BlockVisitor } from "../../source/source.ts";
import type { Handle } from "../../storage/handle.ts";

/** Shows `visit` one block at a time, until `skips` says that there is no need. The collection must be open. */
export async function readEveryBlock(
  handle: Handle,
  columns: readonly string[],
  visit: (block: Block) => Promise<void> | void,
  skips?: BlockVisitor["skips"],
): Promise<void> {
  const everyItem = { terms: { groups: [] }, termConditions: [], insertTs: false };
  const request = { range: ALL_TIME, columns, skipsMost: skips !== undefined, pace: new Pace() };
  for (const shard of handle.shards) {
    await (await sourceOf(handle, shard).blocks(everyItem, request)).read({ visit, skips });
  }
}
