/** Changes that must read their item first, and that start again if another writer comes in between. */
import { setTimeout } from "node:timers/promises";
import { ConflictError, ConnectionError } from "../../errors.ts";
import type { Row } from "../item/item.ts";
import { fetchRows } from "../query/run/by_target.ts";
import type { Handle } from "../storage/handle.ts";
import { Refusal } from "../storage/refusals.ts";
import { PATIENCE_MS } from "./where.ts";

const turns = new WeakMap<Handle, Map<string, Promise<unknown>>>();

/**
 * Runs `work` after this object's earlier work on the same item. Run side by side, they would make each other start
 * again.
 */
function inTurn<Result>(handle: Handle, target: string, work: () => Promise<Result>): Promise<Result> {
  const queues = turns.get(handle) ?? new Map<string, Promise<unknown>>();
  turns.set(handle, queues);
  const result = (queues.get(target) ?? Promise.resolve()).then(work);
  // A ConnectionError also fails the work that waits. Otherwise each in turn would wait for the whole timeout.
  const settled = result.catch((error) => error instanceof ConnectionError && Promise.reject(error));
  settled.catch(() => {}).then(() => queues.get(target) === settled && queues.delete(target));
  queues.set(target, settled);
  return result;
}

/** Reads the item and calls `write`, for as long as that finds it "stale". */
export function readAndWrite(
  handle: Handle,
  target: string,
  write: (row: Row | undefined) => Promise<string | Refusal>,
): Promise<string | Refusal> {
  return inTurn(handle, target, async () => {
    const deadline = Date.now() + PATIENCE_MS;
    do {
      const result = await write((await fetchRows(handle, [target], "ts"))[0]);
      if (!(result instanceof Refusal && result.code === "stale")) return result;
      await setTimeout(Math.random() * 5);
    } while (Date.now() < deadline);
    throw new ConflictError(`${handle.baseKey}: other writers kept changing the item. Nothing was written; try again`);
  });
}
