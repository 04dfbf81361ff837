/**
 * Reads the items of a packed collection for a backup. It goes block by block and decodes no value. That also keeps the
 * items of a block together in the backup, so that a restore makes much the same blocks again.
 */
import { IdSet } from "../../columns/id_set.ts";
import type { StoredRow } from "../../source/packed/block/mod.ts";
import { look, piecesOf, type Snapshot } from "../../source/packed/directory.ts";
import type { Piece as BlockOrTail } from "../../source/packed/piece.ts";
import { successorsOf } from "../../source/packed/successors.ts";
import type { Handle } from "../../storage/handle.ts";
import type { Shard } from "../../storage/shard.ts";
import { type SavedItem, withoutReservedField } from "./format.ts";

function toItem({ id, time, parts }: StoredRow): SavedItem {
  return { id, changed: time, inserted: time, parts: withoutReservedField(parts), history: [] };
}

/** Gives each item of the `first` snapshot once, unless it is deleted before it is read. */
async function* readShard(handle: Handle, shard: Shard, first: Snapshot): AsyncGenerator<SavedItem[]> {
  const given = new IdSet();
  let due: { snapshot: Snapshot; pieces: readonly BlockOrTail[] } | undefined = {
    snapshot: first,
    pieces: piecesOf(first),
  };
  while (due) {
    const gone: BlockOrTail[] = [];
    for (const block of due.pieces.toSorted((a, b) => a.earliest.id - b.earliest.id)) {
      const rows = await block.rows(undefined, undefined);
      if (rows) yield rows.filter(({ id }) => id <= first.lastId && given.add(id)).map(toItem);
      else gone.push(block);
    }
    // A writer has merged these blocks, or written them anew after a delete. The blocks that took their place may also
    // have items that were given already, or that are newer than the backup.
    due = gone.length > 0 ? await successorsOf(handle, shard, due.snapshot, gone) : undefined;
  }
}

/** Gives the items in batches. */
export async function* readPackedItems(handle: Handle): AsyncGenerator<SavedItem[]> {
  const snapshots = await handle.each(async (shard) => ({ shard, snapshot: await look(handle, shard) }));
  for (const { shard, snapshot } of snapshots) if (snapshot) yield* readShard(handle, shard, snapshot);
}
