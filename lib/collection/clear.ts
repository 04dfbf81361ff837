import { ignoreRefusal, register, unregister } from "./registry.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Site } from "./site.ts";

/** Takes the remaining steps of a clearing that any client began. */
export async function finishClearing(site: Site, mark: string): Promise<void> {
  // A cursor means nothing after a failover or a slot migration, so only a pass that finds nothing proves the end.
  for (let removed = 1; removed > 0;) {
    let cursor = "0";
    removed = 0;
    do {
      const reply = (await site.call(SCRIPTS.clear, ["step", mark, cursor]))!;
      cursor = reply[1] as string;
      removed += reply[2] as number;
    } while (cursor !== "0");
  }
  await site.call(SCRIPTS.clear, ["end", mark]);
}

/** Removes every key of the collection, and its place in the list of collections. */
export async function clear(site: Site): Promise<void> {
  const [, mark] = (await site.call(SCRIPTS.clear, ["begin"]))!;
  await finishClearing(site, mark as string);
  await unregister(site.link, site.baseKey).catch(ignoreRefusal);
  // A writer may have made the collection again in the meantime.
  if (await site.summary()) await register(site.link, site.baseKey).catch(ignoreRefusal);
}
