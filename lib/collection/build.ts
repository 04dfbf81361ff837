import type { Reply } from "../redis/link.ts";
import { finished, isBuilding, uniqueFieldOf, withUnique } from "./layout.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Site, Summary } from "./site.ts";

/**
 * Builds, step by step, whatever the layout marks as building. Any number of clients may do so at once.
 * If an item rules out a new unique field, that change is withdrawn and the script's refusal is returned.
 * `onLayout` hears the layout that it ends with.
 */
export async function build(site: Site, onLayout: (text?: string) => void): Promise<Reply[] | undefined> {
  let clash: Reply[] | undefined;
  let stored: Summary | undefined;
  while ((stored = await site.summary()) && isBuilding(stored.layout)) {
    let reply: Reply[];
    do reply = await site.send(SCRIPTS.build, [stored.layoutText]); while (reply[1] === "more");
    if (reply[0] === "stale" || !site.accept(reply)) continue;
    const done = reply[1] === "done";
    if (!done) clash = reply[2] as Reply[];
    await site.define(stored, done ? finished(stored.layout) : withUnique(stored.layout, uniqueFieldOf(stored.layout)));
  }
  onLayout(stored?.layoutText);
  return clash;
}
