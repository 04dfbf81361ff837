/** Stores the rows of a live log exactly once, whatever happens to the server or to this process. */
import { setTimeout as sleep } from "node:timers/promises";
import { ConflictError, ConnectionError, OutcomeUnknownError } from "../../../lib/errors.ts";
import { addWithCheckpoint, type Checkpoint, handleOf, readCheckpoint } from "../../../lib/internal.ts";
import type { Collection } from "../../../mod.ts";
import { note } from "../../output/terminal.ts";
import { isRowFault, type Pending, sentence, timesOf, upsertAll } from "../store.ts";
import type { Bookmark } from "./bookmark.ts";

const RETRY_MS = 500;

/** Repeats `work`, which must be safe to repeat, until the server answers or `signal` is aborted. */
export async function patiently<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  for (let failures = 0;; failures++) {
    try {
      const result = await work();
      if (failures > 0) note("Redis is back.");
      return result;
    } catch (error) {
      if (signal.aborted || !(error instanceof ConnectionError || error instanceof OutcomeUnknownError)) throw error;
      if (failures === 0) note(`${sentence(error)}. Waiting for Redis.`);
      await sleep(RETRY_MS);
    }
  }
}

/** Stores a bookmark alone, unless another import has stored it since it was read. */
export async function saveIfUnchanged(collection: Collection, bookmark: Bookmark): Promise<void> {
  const checkpoint = { name: bookmark.name, serial: bookmark.serial + 1, text: bookmark.encode() };
  if (await storeWith(collection, [], checkpoint)) bookmark.serial++;
}

/** Stores rows and a checkpoint in one step. It gives `false` if another import got there first. */
async function storeWith(
  collection: Collection,
  rows: Pending[],
  checkpoint: Checkpoint & { name: string },
): Promise<boolean> {
  const ids = await addWithCheckpoint(handleOf(collection), rows.map(({ entry }) => entry!.data), checkpoint, {
    ts: timesOf(rows),
    onError: (error, _data, index) => void (rows[index].error = error),
  });
  // Without ids, the checkpoint was already that far. That is our own doing if a reply was lost.
  return ids !== undefined || (await readCheckpoint(handleOf(collection), checkpoint.name))?.text === checkpoint.text;
}

/** Stores the good ones of `rows` together with the bookmark as it is now. The rows that are refused get their errors. */
export async function commit(
  collection: Collection,
  rows: Pending[],
  bookmark: Bookmark,
  { upsert, signal }: { upsert?: boolean; signal: AbortSignal },
): Promise<void> {
  const good = rows.filter(({ entry }) => entry);
  const checkpoint = { name: bookmark.name, serial: bookmark.serial + 1, text: bookmark.encode() };
  await patiently(signal, async () => {
    // An upsert that is repeated changes nothing, so it need not be in one step with the bookmark.
    if (upsert) {
      for (const row of good) row.error = undefined;
      await upsertAll(collection, good, true);
      const failed = good.find(({ error }) => error && !isRowFault(error));
      if (failed) throw failed.error;
    }
    if (await storeWith(collection, upsert ? [] : good, checkpoint)) return;
    throw new ConflictError("another import is storing the same file in this collection, so this one has stopped");
  });
  bookmark.serial = checkpoint.serial;
  bookmark.isChanged = false;
}
