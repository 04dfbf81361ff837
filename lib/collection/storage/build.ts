import {
  finished,
  isBuilding,
  type Layout,
  uniqueFieldOf,
  withoutCandidates,
  withUnique,
} from "../definition/layout.ts";
import { replace } from "./define.ts";
import { Refusal } from "./refusals.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Shard } from "./shard.ts";

/** The layout without the new unique field or the new unique indexes that this clash rules out. */
function withdrawn(layout: Layout, { code, details: [field, , ...ids] }: Refusal): Layout {
  return code === "shared" ? withoutCandidates(layout, { field, ids }) : withUnique(layout, uniqueFieldOf(layout));
}

/** Removes the keys of the indexes that `before` had and `after` lacks. */
async function dropIndexes(shard: Shard, before: Layout, after: Layout): Promise<void> {
  for (const { slug } of before.indexes) {
    if (after.indexes.some((index) => index.slug === slug)) continue;
    while ((await shard.call(SCRIPTS.dropIndex, [slug]))?.more);
  }
}

/**
 * Builds, step by step, whatever the layout marks as building. Any number of clients may do so at once. If an item rules
 * out a new unique field or a new unique index, that change is withdrawn and the script's refusal is returned.
 */
export async function build(shard: Shard): Promise<Refusal | undefined> {
  let clash: Refusal | undefined;
  for (let stored = await shard.summary(); stored && isBuilding(stored.layout); stored = await shard.summary()) {
    const { layout, layoutText, options } = stored;
    let reply;
    do reply = await shard.send(SCRIPTS.build, [layoutText]); while (
      !(reply instanceof Refusal) && reply.state === "more"
    );
    const end = reply instanceof Refusal && reply.code === "stale" ? undefined : shard.accept(reply);
    if (!end) continue;
    clash = end.clash ?? clash;
    const next = end.clash ? withdrawn(layout, end.clash) : finished(layout);
    if (await replace(shard, stored, { layout: next, options })) await dropIndexes(shard, layout, next);
  }
  return clash;
}
