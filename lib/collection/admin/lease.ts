/** The mark that maintenance is under way (see `lua/lib/lease.lua`). The public names call it a lock. */
import { setTimeout } from "node:timers/promises";
import { ValidationError } from "../../errors.ts";
import { checkOptions } from "../../options.ts";
import type { Handle } from "../storage/handle.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import type { Shard } from "../storage/shard.ts";

/** The options of `waitForUnlock`. */
export interface WaitOptions {
  /** The seconds between two looks. The default is 0.5. */
  sleeptime?: number;
}

export async function unlock(shards: readonly Shard[]): Promise<void> {
  await Promise.all(shards.map((shard) => shard.call(SCRIPTS.unlock)));
}

export async function isLocked(handle: Handle): Promise<boolean> {
  const shards = await handle.root.storedShards();
  return (await Promise.all(shards.map((shard) => shard.call(SCRIPTS.locked)))).includes(true);
}

export async function waitForUnlock(handle: Handle, options: WaitOptions = {}): Promise<number> {
  checkOptions(`${handle.baseKey}: waitForUnlock`, options, ["sleeptime"]);
  const { sleeptime = 0.5 } = options;
  if (!(sleeptime > 0)) {
    throw new ValidationError(`${handle.baseKey}: sleeptime is seconds above 0, found ${sleeptime}`);
  }
  let naps = 0;
  for (; await isLocked(handle); naps++) await setTimeout(sleeptime * 1000);
  return naps * sleeptime;
}
