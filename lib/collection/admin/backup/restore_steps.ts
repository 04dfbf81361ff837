/**
 * The steps of a restore on one shard, each a call of `lua/restore.lua`.
 *
 * An unfinished shard stores two texts for whoever is restoring it. The `origin` says where the items come from. The
 * `progress` identifies one attempt, and may also say how far it has come. Each step names the progress that it
 * expects, and does nothing if another is stored. So two restores of one name can never mix their items.
 */
import type { Argument } from "../../../redis/database.ts";
import type { Layout, Stored } from "../../definition/layout.ts";
import { NO_FIELDS } from "../../item/item.ts";
import { finishClearing } from "../../storage/clear.ts";
import { Refusal } from "../../storage/refusals.ts";
import { register, unregister } from "../../storage/registry.ts";
import { type OwnScript, SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { encodeNewBlocks, newBlocks } from "../../write/packed/blocks.ts";
import type { Extent, Piece, SavedItem } from "./format.ts";

/** What has a collection's name: nothing, a collection that no restore made, or a restore. */
export type RestoreStatus =
  | { state: "none" }
  | { state: "other" }
  | { state: "unfinished" | "finished"; origin: string; progress: string };

/** The progress that a step expects to find stored, and the one that it stores. */
export interface ProgressChange {
  from: string;
  to: string;
}

/** An item that cannot be stored, because the item `owner` has the same value in the unique field or index `field`. */
export interface Duplicate {
  id: number;
  owner: number;
  field: string;
}

/** Gives the script's reply, or nothing if another client took a step first. */
async function step<Result>(shard: Shard, script: OwnScript<Result>, args: Argument[]): Promise<Result | undefined> {
  const reply = await shard.send(script, args);
  return reply instanceof Refusal && reply.code === "stale" ? undefined : shard.accept(reply);
}

/** Tells what has the shard's name. If the shard is being cleared, it finishes that first. */
export async function restoreStatus(shard: Shard): Promise<RestoreStatus> {
  while (true) {
    const { state, origin, progress } = (await step(shard, SCRIPTS.restoreStatus, []))!;
    if (state !== "clearing") return { state, origin, progress } as RestoreStatus;
    await finishClearing(shard, origin);
  }
}

/** Takes the shard's name, or gives false if it is not free. Nobody can use the shard until `finishShard`. */
export async function beginShard(shard: Shard, stored: Stored, origin: string, progress: string): Promise<boolean> {
  const definition = [stored.layout, stored.options].map((part) => JSON.stringify(part));
  return await step(shard, SCRIPTS.beginRestore, [origin, progress, ...definition]) !== undefined;
}

/**
 * Stores the pieces in a shard of an ordinary collection, together with the new progress. If any items are duplicates,
 * it gives those and stores nothing. It gives nothing if the stored progress is not the expected one.
 */
export async function writeIndexedItems(
  shard: Shard,
  { from, to }: ProgressChange,
  pieces: readonly Piece[],
): Promise<Duplicate[] | undefined> {
  const rows = pieces.map((piece) => {
    if (!piece.parts && piece.withdrawn) return [`${piece.id}`];
    const entries = piece.history.map(({ time, field, encoded }) => `${time}\0${field}\0${encoded}`);
    if (!piece.parts) return [`${piece.id}`, entries];
    const { id, changed, inserted, expires = "", parts } = piece;
    return [`${id}`, entries, `${changed}`, `${inserted}`, `${expires}`, parts.length > 0 ? parts : NO_FIELDS];
  });
  const reply = await step<string[][]>(shard, SCRIPTS.restoreItems, [from, to, JSON.stringify(rows)]);
  return reply?.map(([id, owner, field]) => ({ id: Number(id), owner: Number(owner), field }));
}

/** As `writeIndexedItems`, for a shard of a packed collection. The items become blocks, and none can be a duplicate. */
export async function writePackedItems(
  shard: Shard,
  { from, to }: ProgressChange,
  layout: Layout,
  items: readonly SavedItem[],
): Promise<Duplicate[] | undefined> {
  const rows = items.map(({ id, changed, parts }) => ({
    id,
    time: changed,
    parts: parts.length > 0 ? parts : NO_FIELDS,
  }));
  const { add, parts } = encodeNewBlocks(newBlocks(layout, rows));
  return await step(shard, SCRIPTS.restoreItems, [from, to, JSON.stringify(add), ...parts]) && [];
}

/**
 * Opens the shard for use, or gives false if it has another progress. `keptIds` is the highest id of an item that is
 * not in the shard that its id points to, or 0.
 */
export async function finishShard(shard: Shard, progress: string, extent: Extent, keptIds: number): Promise<boolean> {
  // The name is listed first, so that an interruption cannot leave a finished collection unlisted.
  await register(shard.database, shard.baseKey);
  const numbers = [extent.lastWrite, extent.lastId, keptIds].map(String);
  return await step(shard, SCRIPTS.endRestore, [progress, ...numbers]) !== undefined;
}

/** Removes an unfinished shard, or gives false if it has another progress. Removing the first removes all the shards. */
export async function discardShard(shard: Shard, progress: string): Promise<boolean> {
  if (!await step(shard, SCRIPTS.discardRestore, [progress])) return false;
  await restoreStatus(shard);
  return true;
}

/** Removes an unfinished collection, given its first shard. It gives false if that is finished or has another progress. */
export async function discardRestore(root: Shard, progress: string): Promise<boolean> {
  if (!await discardShard(root, progress)) return false;
  if ((await restoreStatus(root)).state !== "none") return true;
  await unregister(root.database, root.baseKey);
  // Another client may have made the collection in the meantime.
  if ((await restoreStatus(root)).state !== "none") await register(root.database, root.baseKey);
  return true;
}
