/**
 * Adds that note how far their source has been read, in the same script, so that a reader can be killed at any moment.
 */
import type { Handle } from "../storage/handle.ts";
import { Refusal } from "../storage/refusals.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import { batchArguments } from "../storage/write_queue.ts";
import { type AddManyOptions, type Pending, prepare, settle, store } from "./add_many.ts";
import { addScript } from "./packed/add.ts";
import { packFullTails } from "./packed/pack.ts";

/** `serial` grows with every step, and `text` is the reader's own. */
export interface Checkpoint {
  serial: number;
  text: string;
}

function decodeCheckpoint(stored: string): Checkpoint {
  return { serial: parseInt(stored), text: stored.slice(stored.indexOf(" ") + 1) };
}

/** The furthest checkpoint of this name, on whichever shard. */
export async function readCheckpoint(handle: Handle, name: string): Promise<Checkpoint | undefined> {
  const stored = await handle.each((shard) => handle.call(shard, SCRIPTS.checkpoint, [name]));
  return stored.flatMap((text) => text ? [decodeCheckpoint(text)] : []).sort((a, b) => b.serial - a.serial)[0];
}

/** The furthest checkpoint of every name. */
export async function listCheckpoints(handle: Handle): Promise<Map<string, Checkpoint>> {
  const furthest = new Map<string, Checkpoint>();
  for (const stored of await handle.each((shard) => handle.call(shard, SCRIPTS.checkpoints))) {
    for (const [name, text] of stored ?? []) {
      const checkpoint = decodeCheckpoint(text);
      if (checkpoint.serial > (furthest.get(name)?.serial ?? -1)) furthest.set(name, checkpoint);
    }
  }
  return furthest;
}

/** Removes a checkpoint from every shard on which it has not gone past `serial`. */
export async function removeCheckpoint(handle: Handle, name: string, serial: number): Promise<void> {
  await handle.each((shard) => handle.call(shard, SCRIPTS.removeCheckpoint, [name, String(serial)]));
}

/**
 * Stores at most 500 items with a checkpoint, and gives their ids; or nothing, if that name has come as far already.
 * Items that a unique value sends to other shards go first, and are refused as duplicates if the step is repeated.
 */
export async function addWithCheckpoint<T>(
  handle: Handle,
  items: readonly T[],
  { name, serial, text }: Checkpoint & { name: string },
  { ts, onError }: Pick<AddManyOptions<T>, "ts" | "onError">,
): Promise<string[] | undefined> {
  return await handle.when("write", async () => {
    const entries = await Promise.all(items.map((data, index) => prepare(handle, data, index, ts, "")));
    const shard = handle.shards[serial % handle.shards.length];
    const writes = entries.map(({ write }) => write).filter((write): write is Pending => !(write instanceof Error));
    const { own = [], others = [] } = Object.groupBy(
      writes,
      (write) => (write.shard ?? shard) === shard ? "own" : "others",
    );
    await store(handle, others, false);
    for (const { outcome } of others) if (typeof outcome === "object" && "failure" in outcome) throw outcome.failure;

    const args = batchArguments(own, { checkpoint: [name, String(serial), text] });
    const reply = await handle.send(shard, addScript(handle), args, "write");
    if (reply instanceof Refusal && reply.code === "stale") return undefined;
    handle.note(shard, shard.accept(reply)!).results.forEach((result, i) => own[i].outcome = result);
    await packFullTails(handle);
    const ids: string[] = [];
    for (const entry of entries) settle(handle, entry, ids, onError);
    return ids;
  });
}
