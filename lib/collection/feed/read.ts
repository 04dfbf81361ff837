/** Reads the next changes from the feed of every shard. */
import { FeedGapError } from "../../errors.ts";
import { decodeItem, type Item } from "../item/item.ts";
import type { Handle } from "../storage/handle.ts";
import { Refusal } from "../storage/refusals.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import type { Cursor } from "./cursor.ts";

/** About how much one round reads, over all shards. */
const ROUND_ENTRIES = 1000;
const ROUND_BYTES = 4 * 1024 * 1024;

/** A change as the feed stores it. `before` and `after` are encoded fields. */
export interface Entry {
  shard: number;
  /** In microseconds. It is also the entry's position. */
  time: string;
  /** The operation and the item's number, with a space between them. */
  subject: string;
  before: string;
  after: string;
}

export interface Round {
  /** Where the entries start. */
  cursor: Cursor;
  /** In order of time. */
  entries: Entry[];
  /** Whether another round may give more at once. */
  more: boolean;
}

/** A cursor, or one end of the feed. */
export type Origin = Cursor | "start" | "now";

const GAPS: Record<string, string> = {
  trimmed: "they are older than the feed keeps",
  lost: "the server no longer has the last one that was read, as happens when a failover loses writes",
  replaced: "the collection was cleared or restored, or its feed was turned off",
};

function gapError(baseKey: string, cause: string): FeedGapError {
  return new FeedGapError(
    `${baseKey}: the changes after this reader's place cannot be given, because ${GAPS[cause]}. ` +
      'Catch up from the items themselves, and go on with from: "start"',
  );
}

function decodeEntries(text: string, shard: number): Entry[] {
  const [parts, entries] = [text === "" ? [] : text.split("\x01"), [] as Entry[]];
  for (let at = 0; at < parts.length; at += 4) {
    entries.push({ shard, time: parts[at], subject: parts[at + 1], before: parts[at + 2], after: parts[at + 3] });
  }
  return entries;
}

export function decodeFields(id: string, text: string): Item {
  return decodeItem(id, text.split("\0"));
}

/** Gives the refusal if the collection or its feed does not exist. */
function ask(handle: Handle, origin: Origin): Promise<Round | Refusal> {
  const { baseKey } = handle;
  return handle.when("read", async () => {
    const { shards } = handle;
    const from = typeof origin === "string" ? { feedId: "", positions: shards.map(() => origin) } : origin;
    if (from.positions.length !== shards.length) throw gapError(baseKey, "replaced");
    const limits = [Math.max(20, ROUND_ENTRIES / shards.length), ROUND_BYTES / shards.length].map(Math.ceil).map(
      String,
    );
    const replies = await Promise.all(
      shards.map((shard, i) =>
        handle.send(shard, SCRIPTS.readFeed, [from.feedId, from.positions[i], ...limits], "read")
      ),
    );
    const reads = [];
    for (const reply of replies) {
      if (!(reply instanceof Refusal)) reads.push(reply);
      else if (reply.isGone || reply.code === "no_feed") return reply;
      else throw reply.code === "gap" ? gapError(baseKey, reply.details[0]) : reply.toError(baseKey);
    }
    const entries = reads.flatMap((read, shard) => decodeEntries(read.entries, shard));
    if (shards.length > 1) entries.sort((a, b) => Number(a.time) - Number(b.time));
    const cursor = { feedId: reads[0].feedId, positions: reads.map(({ position }) => position) };
    return { cursor, entries, more: reads.some(({ more }) => more) };
  });
}

export async function readRound(handle: Handle, origin: Origin): Promise<Round> {
  let round = await ask(handle, origin);
  if (!(round instanceof Refusal)) return round;
  if (typeof origin !== "string") throw gapError(handle.baseKey, "replaced");
  if (handle.declared?.feed) {
    // The collection was cleared, or its feed turned off, since this object opened it. Opening it again starts a new
    // feed, and everything in that comes after the reader's call.
    handle.close();
    await handle.when(round.isGone ? "write" : "read", () => Promise.resolve());
    round = await ask(handle, "start");
  }
  if (round instanceof Refusal) throw new Refusal(["no_feed"]).toError(handle.baseKey);
  return round;
}
