import { TUNING } from "../columns/tuning.ts";
import { setImmediate } from "node:timers/promises";
import { RedisHelperError, ValidationError } from "../../errors.ts";
import { checkOptions } from "../../options.ts";
import { encodeItem, type Item } from "../item/item.ts";
import type { Handle } from "../storage/handle.ts";
import { afterSteps, Refusal, Resharded } from "../storage/refusals.ts";
import type { Shard } from "../storage/shard.ts";
import { Batch, limitsFor, type Write } from "../storage/write_queue.ts";
import { checkNew, newItem } from "./add.ts";
import { addBlock, addScript, refusePacked } from "./packed/add.ts";
import { fillsTail, packFullTails } from "./packed/pack.ts";
import { encodeOptions, scoreOf, ttlOf, type TtlOption } from "./send.ts";

/** The options of `addMany`. */
export interface AddManyOptions<T = Item> extends TtlOption {
  /** The time of each item, instead of now. */
  ts?: (item: T) => Date | undefined;
  /** Hears how many items are stored so far. */
  onProgress?: (stored: number) => void;
  /** Hears of each bad item, in order, and lets the rest go on. */
  onError?: (error: RedisHelperError, item: T, index: number) => void;
}

/** A write with what came of it: the item's number, a refusal, or the failure of its whole script. */
export interface Pending extends Write {
  outcome?: string | Refusal | { failure: unknown };
}

/** An item of the source, with its write or with why it has none. */
export interface Entry<T> {
  /** Only `onError` needs it. */
  data?: T;
  index: number;
  write: Pending | RedisHelperError;
}

/** How long an item waits for more to fill its batch. */
const LINGER_MS = 25;

/** It gives a promise only if the schema does. */
export function prepare<T>(
  handle: Handle,
  data: T,
  index: number,
  ts: AddManyOptions<T>["ts"],
  options: string,
): Entry<T> | Promise<Entry<T>> {
  const refused = (cause: unknown): Entry<T> => {
    const message = `${handle.baseKey}: item ${index}: ${(cause as Error)?.message ?? cause}`;
    return { data, index, write: cause instanceof RedisHelperError ? cause : new ValidationError(message, { cause }) };
  };
  try {
    const item = encodeItem(handle.baseKey, data);
    const entry = { data, index, write: newItem(handle, item, scoreOf(handle, ts?.(data)), options) };
    return checkNew(handle, item)?.then(() => entry, refused) ?? entry;
  } catch (error) {
    return refused(error);
  }
}

/** One script. Gives whether it reached the end. */
async function storeOn(
  handle: Handle,
  shard: Shard,
  writes: Pending[],
  mode: { stop?: boolean },
): Promise<boolean> {
  try {
    const { results } = (await handle.write(shard, addScript(handle), writes, mode))!;
    results.forEach((result, i) => writes[i].outcome = result);
    return !(mode.stop && results.at(-1) instanceof Refusal);
  } catch (failure) {
    if (failure instanceof Resharded) throw failure;
    for (const write of writes) write.outcome = { failure };
    return false;
  }
}

/** A packed collection refuses no single item, since they have been checked. Enough of them make a block at once. */
async function storePacked(handle: Handle, writes: Pending[]): Promise<void> {
  if (!fillsTail(writes.length, writes.reduce((sum, { length }) => sum + length, 0))) {
    // One script stores all of them or none, so a failure never leaves a gap. The shards take turns.
    await storeOn(handle, handle.placement.nextShard(), writes, {});
    return void await packFullTails(handle);
  }
  (await addBlock(handle, writes)).forEach((id, at) => writes[at].outcome = String(id));
}

/** Gives each write its outcome. With `stop`, none after the first refusal is stored. */
export async function store(handle: Handle, writes: Pending[], stop: boolean): Promise<void> {
  if (writes.length === 0) return;
  const { placement } = handle;
  for (const write of writes) write.shard = placement.ofItem(write.parts);
  if (handle.layout?.packed) return await storePacked(handle, writes);
  const onEach = (writes: Pending[], mode: { stop: boolean; trial?: boolean }): Promise<unknown> =>
    Promise.all(Array.from(placement.divide(writes), ([shard, own]) => storeOn(handle, shard, own, mode)));
  if (placement.keepsRuns) {
    for (const [shard, run] of placement.divide(writes)) if (!await storeOn(handle, shard, run, { stop })) return;
    return;
  }
  // The shards work side by side, so the first bad item is found before any of them writes.
  if (stop) await onEach(writes, { stop, trial: true });
  const bad = stop ? writes.findIndex(({ outcome }) => typeof outcome !== "string") : -1;
  if (bad !== 0) await onEach(bad < 0 ? writes : writes.slice(0, bad), { stop });
}

/** Adds the entry's id to `ids`, or has `onError` hear why it has none, or else throws that. */
export function settle<T>(handle: Handle, entry: Entry<T>, ids: string[], onError: AddManyOptions<T>["onError"]): void {
  const { data, index, write } = entry;
  const outcome = write instanceof Error ? write : write.outcome!;
  if (typeof outcome === "string") return void ids.push(`${handle.baseKey}:${outcome}`);
  if ("failure" in outcome) throw outcome.failure;
  const error = outcome instanceof Refusal ? outcome.toError(handle.baseKey) : outcome;
  if (!onError) throw error;
  onError(Object.assign(error, { index }), data as T, index);
}

/** One call of `addMany`. It encodes the next batch while the last is with the server, but sends one at a time. */
class Load<T> {
  readonly ids: string[] = [];
  failure?: { error: unknown };
  #batch!: Batch<Pending>;
  #entries!: Entry<T>[];
  #sending: Promise<void> = Promise.resolve();
  #timer?: ReturnType<typeof setTimeout>;

  constructor(readonly handle: Handle, readonly options: AddManyOptions<T>) {
    this.#reset();
  }

  #reset(): void {
    clearTimeout(this.#timer);
    const block = { writes: TUNING.blockItems, parts: Infinity, length: TUNING.blockBytes };
    this.#batch = new Batch(this.handle.layout?.packed ? block : limitsFor(Math.min(this.handle.shards.length, 16)));
    this.#entries = [];
  }

  /** Gives a promise if the caller must wait for it before the next item. */
  take(entry: Entry<T>): Promise<void> | void {
    // Holding on to a whole block of the caller's objects would make loading a tenth slower, in garbage collection.
    if (!this.options.onError) entry.data = undefined;
    if (this.#entries.push(entry) === 1) this.#timer = setTimeout(() => this.flush(), LINGER_MS);
    if (!(entry.write instanceof Error)) this.#batch.push(entry.write);
    else if (!this.options.onError) return this.flush();
    if (!this.#batch.full && this.#entries.length < 2 * this.#batch.limits.writes) return;
    const previous = this.#sending;
    this.flush();
    // The client writes on the next turn of the event loop, which a synchronous source would otherwise never allow.
    return previous.then(() => setImmediate()).then(() => setImmediate());
  }

  /** Sends what is waiting, after the batch before it. It never rejects: see `failure`. */
  flush(): Promise<void> {
    const [{ writes }, entries, { handle, ids, options }] = [this.#batch, this.#entries, this];
    this.#reset();
    return this.#sending = this.#sending.then(async () => {
      if (this.failure || entries.length === 0) return;
      let { index } = entries[0];
      try {
        await handle.when("write", () => store(handle, writes, !options.onError));
        for (const entry of entries) {
          index = entry.index;
          settle(handle, entry, ids, options.onError);
        }
        options.onProgress?.(ids.length);
      } catch (cause) {
        const did = `${handle.baseKey}: addMany stored ${ids.length} items before index ${index}`;
        const error = index > 0 ? afterSteps(cause, did) : cause;
        this.failure = { error: error instanceof RedisHelperError ? Object.assign(error, { index }) : error };
      }
    });
  }
}

export async function addMany<T>(
  handle: Handle,
  items: Iterable<T> | AsyncIterable<T>,
  options: AddManyOptions<T> = {},
): Promise<string[]> {
  const caller = `${handle.baseKey}: addMany`;
  checkOptions(caller, options, ["ts", "ttl", "onProgress", "onError"]);
  for (const name of ["ts", "onProgress", "onError"] as const) {
    if (options[name] !== undefined && typeof options[name] !== "function") {
      throw new ValidationError(`${caller}: ${name} is a function`);
    }
  }
  if (typeof items !== "object" || items === null || !(Symbol.iterator in items || Symbol.asyncIterator in items)) {
    throw new ValidationError(`${caller}: expected an array or another iterable of items. For one item, use add()`);
  }
  const ttl = ttlOf(handle, options.ttl);
  const encodedOptions = encodeOptions({ ttl });
  await handle.when("write", () => Promise.resolve(ttl && refusePacked(handle, "ttl")));

  const load = new Load(handle, options);
  let index = 0;
  try {
    for await (const data of items) {
      const entry = prepare(handle, data, index++, options.ts, encodedOptions);
      const waiting = load.take(entry instanceof Promise ? await entry : entry);
      if (waiting) await waiting;
      if (load.failure) break;
    }
  } finally {
    // If the source itself throws, what it gave before is stored.
    await load.flush();
  }
  if (load.failure) throw load.failure.error;
  return load.ids;
}
