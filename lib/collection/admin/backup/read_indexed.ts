/** Reads the items of an ordinary collection, in which each item is a hash, for a backup. */
import { type Layout, uniqueFieldOf } from "../../definition/layout.ts";
import { type Row, storedExpiry } from "../../item/item.ts";
import { uniqueTarget } from "../../item/targets.ts";
import { ALL_TIME, BATCH, Query } from "../../query/query.ts";
import { scanRows } from "../../query/run/in_time.ts";
import type { Handle } from "../../storage/handle.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import type { HistoryEntry, Piece } from "./format.ts";
import { readAhead } from "./read_ahead.ts";

/** How many ids are gathered for a shard before its items are read. */
const IDS_PER_CALL = BATCH / 2;

function toHistory(entries: readonly string[]): HistoryEntry[] {
  return entries.map((entry) => {
    const [time, field = "", encoded = "null"] = entry.split("\0");
    return { time: Number(time) || 0, field, encoded };
  });
}

/** Lists the ids of all items, oldest first, in batches that each belong to one shard. */
async function* listIds(handle: Handle, layout: Layout): AsyncGenerator<[Shard, number[]]> {
  // An id normally tells an item's shard. After a restore into another number of shards only its unique value does.
  const uniqueField = layout.keptIds ? uniqueFieldOf(layout) : undefined;
  const targetOf = ({ id, item }: Row): string =>
    uniqueField ? uniqueTarget(handle.baseKey, item[uniqueField] as string | number) : `#${id}`;
  const gathered = new Map<Shard, number[]>();
  for await (const rows of scanRows(new Query(handle, "", {}, uniqueField ? [uniqueField] : []), ALL_TIME, false)) {
    for (const [shard, places] of handle.placement.group(rows.map(targetOf))) {
      const ids = [...gathered.get(shard) ?? [], ...places.map((at) => rows[at].id)];
      gathered.set(shard, ids.length < IDS_PER_CALL ? ids : []);
      if (ids.length >= IDS_PER_CALL) yield [shard, ids];
    }
  }
  yield* gathered;
}

async function* moreHistory(
  handle: Handle,
  shard: Shard,
  id: number,
  first: number,
  length: number,
): AsyncGenerator<Piece[]> {
  for (let at = first; at < length;) {
    const entries = (await handle.call(shard, SCRIPTS.history, [`#${id}`, String(at)]))?.entries;
    if (!entries?.length) return;
    yield [{ id, history: toHistory(entries.slice(0, length - at)) }];
    at += entries.length;
  }
}

/** Reads those of the items that still exist. */
async function* readItems(handle: Handle, shard: Shard, ids: number[]): AsyncGenerator<Piece[]> {
  while (ids.length > 0) {
    const reply = await handle.call(shard, SCRIPTS.backup, [ids.join(" ")]);
    if (!reply) return;
    ids.splice(0, reply.tried);
    let pieces: Piece[] = [];
    for (const { id, changed, inserted, parts, entries, historyLength } of reply.items) {
      const expires = storedExpiry(parts);
      const reserved = parts.findIndex((part, at) => part === "_id" && at % 2 === 0);
      if (reserved >= 0) parts.splice(reserved, 2);
      pieces.push({ id, changed, inserted, expires, parts, history: toHistory(entries) });
      if (!historyLength) continue;
      yield pieces;
      pieces = [];
      yield* moreHistory(handle, shard, id, entries.length, historyLength);
    }
    yield pieces;
  }
}

/** Gives the items in batches. `layout` is the one that the backup started with. */
export async function* readIndexedItems(handle: Handle, layout: Layout): AsyncGenerator<Piece[]> {
  for await (const [shard, ids] of readAhead(listIds(handle, layout))) yield* readItems(handle, shard, ids);
}
