/** The steps of `lua/restore.lua`, which fills a new collection with items that bring their ids, times and history. */
import type { Reply } from "../redis/link.ts";
import { finishClearing } from "./clear.ts";
import type { Declaration } from "./definition.ts";
import { created, optionsOf } from "./layout.ts";
import { register, unregister } from "./registry.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Site } from "./site.ts";

/** An item with all that is kept about it. Times are whole milliseconds, in microseconds. */
export interface RestoredItem {
  id: number;
  changed: number;
  inserted: number;
  /** Names and encoded values, in turn. */
  parts: string[];
  /** Oldest first. */
  history: { time: number; field: string; encoded: string }[];
}

/** What has the collection's name. `origin` and `progress` are the texts that the restorer last stored. */
export type RestoreStatus =
  | { state: "none" }
  | { state: "other" }
  | { state: "unfinished" | "finished"; origin: string; progress: string };

/** Gives nothing if another client took a step first. */
async function step(site: Site, args: string[]): Promise<Reply[] | undefined> {
  const reply = await site.send(SCRIPTS.restore, args);
  return reply[0] === "stale" ? undefined : site.accept(reply);
}

/** Finishes any clearing that is under way, and tells what is there. */
export async function restoreStatus(site: Site): Promise<RestoreStatus> {
  while (true) {
    const [, state, origin, progress] = await step(site, ["status"]) as string[];
    if (state !== "clearing") return { state, origin, progress } as RestoreStatus;
    await finishClearing(site, origin);
  }
}

/** Takes the name, if it is still free. Nobody can use the collection until `finishRestore`. */
export async function beginRestore(
  site: Site,
  declared: Declaration,
  start: { origin: string; progress: string; lastId: number },
): Promise<void> {
  const definition = [created(declared), optionsOf(declared)].map((part) => JSON.stringify(part));
  await step(site, ["begin", start.origin, start.progress, ...definition, String(start.lastId)]);
}

/**
 * Stores all the items and the new progress, or nothing. Gives the items whose unique value is taken (id → its owner's),
 * or nothing if the stored progress is no longer `from`.
 */
export async function restoreItems(
  site: Site,
  from: string,
  to: string,
  items: readonly RestoredItem[],
): Promise<Map<number, number> | undefined> {
  const args = items.flatMap(({ id, changed, inserted, parts, history }) => [
    ...[id, changed, inserted, parts.length, history.length].map(String),
    ...parts,
    ...history.map(({ time, field, encoded }) => `${time}\0${field}\0${encoded}`),
  ]);
  const reply = await step(site, ["items", from, to, ...args]);
  return reply && new Map((reply[1] as string[][]).map(([id, owner]) => [Number(id), Number(owner)]));
}

/** Opens the collection for use. False if the stored progress is no longer `from`. */
export async function finishRestore(site: Site, from: string, lastWrite: number): Promise<boolean> {
  // First, so that no interruption leaves a finished collection unlisted.
  await register(site.link, site.baseKey);
  return await step(site, ["end", from, String(lastWrite)]) !== undefined;
}

/** Removes an unfinished collection, and never a finished one. False if the stored progress is no longer `from`. */
export async function discardRestore(site: Site, from: string): Promise<boolean> {
  if (!await step(site, ["discard", from])) return false;
  if ((await restoreStatus(site)).state !== "none") return true;
  await unregister(site.link, site.baseKey);
  // Another client may have made the collection in the meantime.
  if ((await restoreStatus(site)).state !== "none") await register(site.link, site.baseKey);
  return true;
}
