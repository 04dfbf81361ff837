/** What the process knows of one shard of a packed collection, and how that is brought up to date. */
import type { Handle } from "../../storage/handle.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { PerDatabase, vocabulariesOf } from "../shared.ts";
import type { Moment, Selector } from "../source.ts";
import { parseEntry } from "./entry.ts";
import type { Piece } from "./piece.ts";
import { type Home, StoredBlock } from "./stored_block.ts";
import { Tail, TailRow } from "./tail.ts";

/** A shard at one moment. Every item was then in exactly one of the blocks, or in the tail. */
export interface Snapshot extends Moment {
  readonly epoch: string;
  readonly now: number;
  readonly version: string;
  /** In the order of their latest times. */
  readonly blocks: readonly StoredBlock[];
  readonly tail: Tail;
  /** How often the connection had moved to another server. */
  readonly moves: number;
}

export function piecesOf({ blocks, tail }: Snapshot): readonly Piece[] {
  return tail.size > 0 ? [...blocks, tail] : blocks;
}

const latest = new PerDatabase<{ snapshot?: Snapshot }>();

/** The blocks after the changes in `lines`. Those that stay are the same objects, and so keep what was read of them. */
function changed(home: Home, known: readonly StoredBlock[], lines: string, isWhole: boolean): StoredBlock[] {
  const old = new Map(known.map((block) => [block.entry.text, block]));
  const blocks = new Map(isWhole ? [] : old);
  for (const line of lines === "" ? [] : lines.split("\n")) {
    const text = line.slice(1);
    if (line[0] === "-") blocks.delete(text);
    else blocks.set(text, old.get(text) ?? new StoredBlock(home, parseEntry(text)));
  }
  return [...blocks.values()].sort((a, b) => a.entry.latest - b.entry.latest || a.entry.lastId - b.entry.lastId);
}

/**
 * The shard as it is now, in one call that sends only what has changed. Gives nothing if there is no collection. It
 * refuses a `selector` that the collection cannot answer.
 */
export async function look(handle: Handle, shard: Shard, selector?: Selector): Promise<Snapshot | undefined> {
  const { database, prefix, baseKey } = shard;
  const place = latest.get(database, prefix, () => ({}));
  const asked = { fields: selector?.terms.groups.map(({ field }) => field) ?? [], insertTs: selector?.insertTs };
  const vocabularyOf = vocabulariesOf(database, baseKey);
  // The first try asks only for the entries of the tail after the id `seen`. If that cannot give the whole tail, a
  // second try asks for all of them.
  for (let known = place.snapshot, seen = known?.lastId ?? 0;; seen = 0) {
    const args = [JSON.stringify({ ...asked, version: known?.version, lastId: seen })];
    const reply = await handle.call(shard, SCRIPTS.look, args);
    if (!reply) return remember(place, undefined);
    const { epoch, now, clock, lastId, version, isWhole, lines, tailLength } = reply;
    const moves = database.moves(prefix);
    // After a clear or a failover, ids that the process has seen may belong to other items.
    if (seen > 0 && (known!.epoch !== epoch || known!.moves !== moves || lastId < seen)) continue;

    const newest = reply.newest === "" ? [] : reply.newest.split("\x01").map((text) => new TailRow(text, baseKey));
    const old = seen > 0 ? known!.tail : undefined;
    const added = newest.filter(({ id }) => id > seen);
    const rows = newest.length === tailLength ? newest : added.length > 0 ? [...old!.all, ...added] : old!.all;
    // Entries only ever leave the tail or join its end. So if the count is right, no known entry has left.
    if (rows.length !== tailLength) continue;
    const isSameTail = old && (rows === old.all || (old.size === 0 && tailLength === 0));
    const tail = isSameTail ? old : new Tail(baseKey, rows, vocabularyOf);

    // A restore may have left a shard with ids of the others, so its ids can then be as close as 1.
    const { shards = 1, keptIds } = handle.layout ?? {};
    const home = { shard, idStep: keptIds ? 1 : shards, vocabularyOf };
    const blocks = known?.version === version ? known.blocks : changed(home, known?.blocks ?? [], lines, isWhole);
    return remember(place, { epoch, now, clock, lastId, version, blocks, tail, moves });
  }
}

/** The last snapshot, if it had this id among its blocks. It may be out of date: see `hasSameBlocks`. */
export function lastSnapshotWith({ database, prefix }: Shard, id: number): Snapshot | undefined {
  const { snapshot } = latest.get(database, prefix, () => ({}));
  return snapshot && id <= snapshot.lastId && id < snapshot.tail.earliest.id ? snapshot : undefined;
}

/** Whether the shard still has the blocks of the snapshot. It needs no script, and is far quicker than `look`. */
export async function hasSameBlocks(handle: Handle, shard: Shard, { version }: Snapshot): Promise<boolean> {
  const key = `${shard.prefix}meta`;
  handle.prepare(shard, true);
  // If something else has made the key, `look` will say so.
  return version === await shard.database.command(["HGET", key, "version"], { key }).catch((error) => {
    if (!/WRONGTYPE/.test(error.message)) throw error;
  });
}

function remember(place: { snapshot?: Snapshot }, snapshot: Snapshot | undefined): Snapshot | undefined {
  const old = place.snapshot;
  // Two looks at the same time can each make objects for the same new blocks. Only the first one's are kept.
  if (old && old.version === snapshot?.version) snapshot = { ...snapshot, blocks: old.blocks };
  else if (old) {
    const kept = new Set(snapshot?.blocks);
    for (const block of old.blocks) if (!kept.has(block)) block.drop();
  }
  return place.snapshot = snapshot;
}
