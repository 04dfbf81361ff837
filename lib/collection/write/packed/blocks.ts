/** Makes blocks of items, and swaps old blocks for new ones. */
import { createHash, randomBytes } from "node:crypto";
import type { Argument } from "../../../redis/database.ts";
import { TUNING } from "../../columns/tuning.ts";
import type { Layout } from "../../definition/layout.ts";
import { encodeBlock, type StoredRow } from "../../source/packed/block/mod.ts";
import type { Snapshot } from "../../source/packed/directory.ts";
import { type Entry, entryText } from "../../source/packed/entry.ts";
import type { StoredBlock } from "../../source/packed/stored_block.ts";
import type { Handle } from "../../storage/handle.ts";
import { Refusal } from "../../storage/refusals.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";

/** A block that is ready to be sent: its entry, and the names and the bytes of its parts in turn. */
export interface NewBlock extends Omit<Entry, "text" | "firstStamp"> {
  parts: Argument[];
}

function bytesOf({ parts }: StoredRow): number {
  let bytes = 0;
  for (const part of parts) bytes += part.length;
  return bytes;
}

/** One block of rows whose ids rise. A row whose time is `NaN` is left for the server to date. */
export function newBlock(layout: Layout, rows: readonly StoredRow[]): NewBlock {
  // The name is random, so that no process can ever take another block for one that it has in memory.
  const name = randomBytes(9).toString("base64url");
  const [firstId, lastId] = [rows[0].id, rows.at(-1)!.id];
  let [bytes, earliest, latest] = [0, Infinity, -Infinity];
  for (const row of rows) {
    bytes += bytesOf(row);
    if (row.time < earliest) earliest = row.time;
    if (row.time > latest) latest = row.time;
  }
  const relative = firstId === 0 ? rows : rows.map(({ id, time, parts }) => ({ id: id - firstId, time, parts }));
  const parts = [...encodeBlock(name, relative, layout.indexes.map(({ field }) => field))].flat();
  return { name, size: rows.length, bytes, firstId, lastId, earliest, latest, parts };
}

/** As many blocks as these rows need, in the order of their ids. */
export function newBlocks(layout: Layout, rows: readonly StoredRow[]): NewBlock[] {
  const groups: StoredRow[][] = [];
  let bytes = Infinity;
  for (const row of rows.toSorted((a, b) => a.id - b.id)) {
    if (bytes >= TUNING.blockBytes || groups.at(-1)!.length >= TUNING.blockItems) {
      [groups[groups.length], bytes] = [[], 0];
    }
    groups.at(-1)!.push(row);
    bytes += bytesOf(row);
  }
  return groups.map((group) => newBlock(layout, group));
}

/** What `lua/packed/replace.lua` and a restore take of new blocks: a description of each, and all their parts. */
export function encodeNewBlocks(blocks: readonly NewBlock[]): { add: object[]; parts: Argument[] } {
  const add = blocks.map((block) => ({ entry: entryText(block), parts: block.parts.length / 2 }));
  return { add, parts: blocks.flatMap(({ parts }) => parts) };
}

export interface Swap {
  /** What goes: whole blocks, and some rows of the tail. */
  blocks?: readonly StoredBlock[];
  tail?: Snapshot["tail"]["all"];
  /** The items that take their place. */
  rows: readonly StoredRow[];
  /** For a delete: the ids of the items that are left out. */
  deleted?: readonly number[];
}

/** Makes the swap in one script. Gives false, and changes nothing, if another client has taken any of the old ones. */
export async function replace(handle: Handle, shard: Shard, { epoch }: Snapshot, swap: Swap): Promise<boolean> {
  const { blocks = [], tail = [], rows, deleted } = swap;
  const { add, parts } = encodeNewBlocks(newBlocks(handle.layout!, rows));
  const digest = createHash("sha1").update(tail.map(({ text }) => text).join("\x01")).digest("hex");
  const remove = blocks.map(({ entry }) => entry.text);
  const json = JSON.stringify({
    epoch,
    remove,
    tail: tail.map(({ id }) => id),
    digest,
    add,
    deleted: deleted?.map(String),
  });
  // Like any delete, it does not need this object's declaration to be stored first, so it works on a full server.
  const reply = await handle.send(shard, SCRIPTS.replace, [json, ...parts], "read");
  return !(reply instanceof Refusal && reply.code === "stale") && shard.accept(reply) !== undefined;
}
