import { ignoreRefusal, register, unregister } from "./registry.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Site } from "./site.ts";

/** Takes the remaining steps of a clearing that any client began. */
export async function finishClearing(site: Site, mark: string): Promise<void> {
  // Nothing adds a key while the mark stands, so one whole pass finds them all.
  await site.pass(async (cursor) => (await site.call(SCRIPTS.sweep, ["step", mark, cursor]))![1] as string);
  await site.call(SCRIPTS.sweep, ["end", mark]);
}

/** Removes every key of the collection, and its place in the list of collections. */
export async function clear(site: Site): Promise<void> {
  const [, mark] = (await site.call(SCRIPTS.clear, ["begin"]))!;
  await finishClearing(site, mark as string);
  await unregister(site.link, site.baseKey).catch(ignoreRefusal);
  // A writer may have made the collection again in the meantime.
  if (await site.summary()) await register(site.link, site.baseKey).catch(ignoreRefusal);
}
