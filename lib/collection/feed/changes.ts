import { setTimeout } from "node:timers/promises";
import { FeedGapError, QueryError } from "../../errors.ts";
import { checkOptions } from "../../options.ts";
import type { Item } from "../item/item.ts";
import { freeExpired } from "../storage/expiry.ts";
import type { Handle } from "../storage/handle.ts";
import { nextPause } from "../storage/polling.ts";
import { decodeCursor, encodeCursor } from "./cursor.ts";
import { Place } from "./place.ts";
import { decodeFields, type Entry, type Origin, readRound, type Round } from "./read.ts";

/** The options of `changes`. */
export interface ChangesOptions {
  /** Keeps the reader's place in Redis under this name. A new name starts at the oldest change that is kept. */
  name?: string;
  /** Where to start: after the change with this `cursor`, or at `"start"`, the oldest that is kept. */
  from?: string;
  /** With `false`, the iteration ends when it has caught up, and does not wait for more. */
  wait?: boolean;
  /** Ends the iteration. */
  signal?: AbortSignal;
}

/** One change of an item. An update has only the fields that changed, each on the sides on which the item has it. */
export type Change<T = Item> =
  & {
    /** The item's id. */
    id: string;
    /** When the change was made. */
    ts: Date;
    /** Give it as `from` to go on after this change. */
    cursor: string;
  }
  & (
    | { op: "add"; before?: undefined; after: T }
    | { op: "update"; before: Partial<T>; after: Partial<T> }
    | { op: "delete"; before: T; after?: undefined }
  );

function changeOf(baseKey: string, { time, subject, before, after }: Entry, cursor: string): Change {
  const [op, number] = subject.split(" ");
  const [id, ts] = [`${baseKey}:${number}`, new Date(Math.floor(Number(time) / 1000))];
  if (op === "add") return { op, id, ts, after: decodeFields(id, after), cursor };
  if (op === "delete") return { op, id, ts, before: decodeFields(id, before), cursor };
  return { op: "update", id, ts, before: decodeFields(id, before), after: decodeFields(id, after), cursor };
}

/** An item that has expired is recorded as deleted only once it is freed. A reader that will not wait has that done. */
function freeExpiredItems(handle: Handle): Promise<unknown> {
  return handle.each((shard) => handle.layout?.ttl ? (handle.writes.flush(), freeExpired(shard)) : Promise.resolve());
}

/**
 * Gives the changes of the first round and of those that follow, and moves `place` past each that has been dealt with.
 */
async function* follow(
  handle: Handle,
  first: Round,
  { wait = true, signal }: ChangesOptions,
  place?: Place,
): AsyncGenerator<Change> {
  const { cursor } = first;
  for (let round = first, pause = 0;; round = await readRound(handle, cursor)) {
    for (const entry of round.entries) {
      if (signal?.aborted) return;
      cursor.positions[entry.shard] = entry.time;
      const passed = encodeCursor(cursor);
      yield changeOf(handle.baseKey, entry, passed);
      place?.moveTo(passed);
    }
    await place?.save();
    if (!wait && !round.more) return;
    pause = round.entries.length > 0 ? 0 : nextPause(pause);
    if (pause > 0) await setTimeout(pause, undefined, { signal }).catch(() => {});
    if (signal?.aborted) return;
  }
}

async function* followAs(
  handle: Handle,
  name: string,
  from: Origin | undefined,
  options: ChangesOptions,
): AsyncGenerator<Change> {
  const place = new Place(handle, name);
  const stored = from ? undefined : await place.load();
  const first = await readRound(handle, from ?? (stored ? decodeCursor(stored, handle.baseKey) : "start"));
  try {
    if (!stored) place.moveTo(encodeCursor(first.cursor));
    await place.save();
    yield* follow(handle, first, options, place);
  } catch (error) {
    // The next reader of this name must meet the same gap, even if a failover has put the stored place back before it.
    if (error instanceof FeedGapError) await place.saveAgain().catch(() => {});
    throw error;
  } finally {
    // If this fails, some changes come again, which is allowed. It must not hide the error that ended the loop.
    await place.save().catch(() => {});
  }
}

export function changes(handle: Handle, options: ChangesOptions = {}): AsyncGenerator<Change> {
  const caller = `${handle.baseKey}: changes`;
  checkOptions(caller, options, ["name", "from", "wait", "signal"]);
  const { name, from, wait = true } = options;
  if (name !== undefined && (typeof name !== "string" || name === "" || !name.isWellFormed())) {
    throw new QueryError(`${caller}: name is text that is not empty`);
  }
  if (typeof wait !== "boolean") throw new QueryError(`${caller}: wait is true or false`);
  const origin = from === undefined || from === "start" ? from : decodeCursor(from, caller);
  // Asked for at the call rather than at the first `next()`, so that nothing written in between is missed.
  const atTheCall = name === undefined && !origin ? readRound(handle, "now") : undefined;
  atTheCall?.catch(() => {});

  return (async function* (): AsyncGenerator<Change> {
    const start = origin ?? (await atTheCall)?.cursor;
    if (!wait) await freeExpiredItems(handle);
    if (name !== undefined) yield* followAs(handle, name, start, options);
    else yield* follow(handle, await readRound(handle, start!), options);
  })();
}
