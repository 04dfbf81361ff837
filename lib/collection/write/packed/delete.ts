/** Deletes from a packed collection, by writing each block anew without the deleted items. */
import { ConflictError } from "../../../errors.ts";
import { look, piecesOf, type Snapshot } from "../../source/packed/directory.ts";
import { shareOut } from "../../source/packed/packed_source.ts";
import type { Piece } from "../../source/packed/piece.ts";
import { StoredBlock } from "../../source/packed/stored_block.ts";
import { successorsOf } from "../../source/packed/successors.ts";
import type { Handle } from "../../storage/handle.ts";
import type { Shard } from "../../storage/shard.ts";
import { replace } from "./blocks.ts";
import { ignoreFailure, mergeSmallBlocks } from "./pack.ts";

/** How long a delete is tried while other clients keep replacing its block first. */
const PATIENCE_MS = 30_000;

/** Deletes those of the ids that the piece has, and gives them. Gives nothing if the piece has changed meanwhile. */
async function deleteFrom(
  handle: Handle,
  shard: Shard,
  snapshot: Snapshot,
  piece: Piece,
  ids: number[],
): Promise<number[] | undefined> {
  const found = (await piece.rows(ids, []))?.map(({ id }) => id);
  if (!found?.length) return found;
  const doomed = new Set(found);
  if (!(piece instanceof StoredBlock)) {
    const tail = snapshot.tail.all.filter(({ id }) => doomed.has(id));
    return await replace(handle, shard, snapshot, { tail, rows: [], deleted: found }) ? found : undefined;
  }
  const rows = found.length === piece.size ? [] : await piece.rows(undefined, undefined);
  const swap = rows && { blocks: [piece], rows: rows.filter(({ id }) => !doomed.has(id)), deleted: found };
  return swap && await replace(handle, shard, snapshot, swap) ? found : undefined;
}

async function deleteOn(handle: Handle, shard: Shard, ids: number[], onDeleted: (id: number) => void): Promise<void> {
  const left = new Set(ids);
  let deadline = Date.now() + PATIENCE_MS;
  for (let snapshot = await look(handle, shard); snapshot;) {
    const changed: Piece[] = [];
    for (const [piece, own] of shareOut(piecesOf(snapshot), [...left].sort((a, b) => a - b))) {
      const deleted = await deleteFrom(handle, shard, snapshot, piece, own);
      if (!deleted) changed.push(piece);
      for (const id of deleted ?? []) left.delete(id), onDeleted(id);
      if (deleted?.length) deadline = Date.now() + PATIENCE_MS;
    }
    if (changed.length === 0) break;
    if (Date.now() > deadline) throw new ConflictError(`${handle.baseKey}: others kept changing its blocks. Try again`);
    snapshot = (await successorsOf(handle, shard, snapshot, changed))?.snapshot;
  }
  if (left.size < ids.length) await mergeSmallBlocks(handle, shard).catch(ignoreFailure);
}

/** The deletes of one object that wait for its earlier ones. They go together, so that a block is written only once. */
const waiting = new WeakMap<Handle, { targets: string[]; deleted: Set<string>; done: Promise<void> }>();

/**
 * Deletes items by their targets (see `item/targets.ts`). `onDeleted` hears of each that existed, even if others then
 * fail. It is for work that `handle.when` has started.
 */
export async function deletePacked(
  handle: Handle,
  targets: readonly string[],
  onDeleted: (target: string) => void,
): Promise<void> {
  if (!waiting.has(handle)) {
    const [all, deleted] = [[] as string[], new Set<string>()];
    const done = Promise.resolve(handle.deleting).then(async () => {
      waiting.delete(handle);
      const numbered = [...new Set(all)].filter((target) => target[0] === "#");
      const shards = Array.from(handle.placement.group(numbered), ([shard, places]) => {
        const ids = places.map((at) => Number(numbered[at].slice(1)));
        return deleteOn(handle, shard, ids, (id) => deleted.add(`#${id}`));
      });
      // If one shard fails, the others finish first, so that the callers can report how many items were deleted.
      await Promise.allSettled(shards);
      await Promise.all(shards);
    });
    const ended: Promise<void> = handle.deleting = done.catch(() => {}).then(() => {
      if (handle.deleting === ended) handle.deleting = undefined;
    });
    waiting.set(handle, { targets: all, deleted, done });
  }
  const batch = waiting.get(handle)!;
  for (const target of targets) batch.targets.push(target);
  try {
    await batch.done;
  } finally {
    // If two calls name the same item, the first has deleted it.
    for (const target of targets) if (batch.deleted.delete(target)) onDeleted(target);
  }
}
