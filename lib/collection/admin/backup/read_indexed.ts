/** Reads the items of an ordinary collection, in which each item is a hash, for a backup. */
import { ConflictError } from "../../../errors.ts";
import { valueAtPath } from "../../../input/paths.ts";
import { type Layout, uniqueFieldOf, uniqueIndexesOf } from "../../definition/layout.ts";
import { type Row, storedExpiry } from "../../item/item.ts";
import { uniqueTarget } from "../../item/targets.ts";
import { Query } from "../../query/query.ts";
import { ALL_TIME } from "../../source/range.ts";
import { BATCH } from "../../source/source.ts";
import { scanRows } from "../../query/run/scan.ts";
import type { Handle } from "../../storage/handle.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { type HistoryEntry, type Piece, type SavedItem, withoutReservedField } from "./format.ts";
import { readAhead } from "./read_ahead.ts";
import { UniqueClaims } from "./unique_claims.ts";

/** How many ids are gathered for a shard before its items are read. */
const IDS_PER_CALL = BATCH / 2;
/** How many characters of one item's history are held in memory. A longer history is passed on as it is read. */
const MOST_HELD_LENGTH = 32 * 1024 * 1024;
/** How many times withdrawn items are read again before the backup gives up. */
const MOST_ROUNDS = 1000;

/** An item as `lua/backup.lua` gives it. */
type ReadItem = ReturnType<typeof SCRIPTS.backup.decode>["items"][number];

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
    uniqueField ? uniqueTarget(handle.baseKey, valueAtPath(item, uniqueField) as string | number) : `#${id}`;
  // The value of a path such as `a.b.c` may be in any of the fields `a`, `a.b` and `a.b.c`.
  const fields = uniqueField?.split(".").map((_, at, names) => names.slice(0, at + 1).join(".")) ?? [];
  const gathered = new Map<Shard, number[]>();
  for await (const rows of scanRows(new Query(handle, "", {}, fields), ALL_TIME, false)) {
    for (const [shard, places] of handle.placement.group(rows.map(targetOf))) {
      const ids = [...gathered.get(shard) ?? [], ...places.map((at) => rows[at].id)];
      gathered.set(shard, ids.length < IDS_PER_CALL ? ids : []);
      if (ids.length >= IDS_PER_CALL) yield [shard, ids];
    }
  }
  yield* gathered;
}

function toPiece({ id, changed, inserted, parts, entries }: ReadItem): SavedItem {
  const expires = storedExpiry(parts);
  return { id, changed, inserted, expires, parts: withoutReservedField(parts), history: toHistory(entries) };
}

/**
 * Gives an item whose history is too long for one script, followed by the history that it had when it was read.
 *
 * A writer may delete the item, or push entries that we have yet to read past the `historyLimit`. So the pieces are
 * held back until the history is whole, and if it cannot be completed the item is read anew. Each attempt takes twice
 * as many `pages` in a script as the last, so that in the end it outruns any writer.
 */
async function* readLongItem(handle: Handle, shard: Shard, item: ReadItem, pages: number): AsyncGenerator<Piece[]> {
  const { id } = item;
  let held: Piece[] = [toPiece(item)];
  let length = 0;
  let cursor = item.historyCursor;
  for (let left = Number(item.historyLength) - item.entries.length; left > 0;) {
    const page = cursor ? await handle.call(shard, SCRIPTS.history, [`#${id}`, cursor, String(pages)]) : undefined;
    if (!page?.id) {
      if (length <= MOST_HELD_LENGTH) return yield* readItems(handle, shard, [id], 2 * pages);
      throw new ConflictError(
        `${handle.baseKey}:${id} lost part of its very long history while that was being read. Take the backup again`,
      );
    }
    // Entries beyond `left` are newer than the item as we read it.
    const entries = page.entries.slice(0, left);
    held.push({ id, history: toHistory(entries) });
    for (const entry of entries) length += entry.length;
    left -= entries.length;
    cursor = page.next ?? undefined;
    if (length > MOST_HELD_LENGTH) {
      for (const piece of held) yield [piece];
      held = [];
    }
  }
  for (const piece of held) yield [piece];
}

/** Reads those of the items that still exist. One script reads up to `pages` pages of each history. */
async function* readItems(handle: Handle, shard: Shard, ids: number[], pages = 1): AsyncGenerator<Piece[]> {
  while (ids.length > 0) {
    const reply = await handle.call(shard, SCRIPTS.backup, [ids.join(" "), String(pages)]);
    if (!reply) return;
    ids.splice(0, reply.tried);
    let pieces: Piece[] = [];
    for (const item of reply.items) {
      if (!item.historyLength) {
        pieces.push(toPiece(item));
        continue;
      }
      yield pieces;
      pieces = [];
      yield* readLongItem(handle, shard, item, pages);
    }
    yield pieces;
  }
}

/** Gives the items in batches. `layout` and `startedAt`, the time of the last write, are as of the backup's start. */
export async function* readIndexedItems(handle: Handle, layout: Layout, startedAt: number): AsyncGenerator<Piece[]> {
  const claims = new UniqueClaims(uniqueIndexesOf(layout), startedAt);
  for await (const [shard, ids] of readAhead(listIds(handle, layout))) {
    for await (const pieces of readItems(handle, shard, ids)) yield claims.withWithdrawals(pieces);
  }
  // An item that is read again may in turn have taken a value from another. A collection with unique indexes has only
  // one shard.
  for (let round = 1, ids; (ids = claims.takeWithdrawn()).length > 0; round++) {
    if (round > MOST_ROUNDS) {
      throw new ConflictError(
        `${handle.baseKey}: values of its unique indexes move between items faster than they can be read. ` +
          "Take the backup again when there are fewer writes",
      );
    }
    while (ids.length > 0) {
      const batch = ids.splice(0, IDS_PER_CALL);
      for await (const pieces of readItems(handle, handle.shards[0], batch)) yield claims.withWithdrawals(pieces);
    }
  }
}
