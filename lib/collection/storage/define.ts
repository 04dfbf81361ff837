/** Changing the stored definition. The first shard's is the collection's, and the other shards follow it. */
import { following, isSame, type Layout, needsMoreBuilding, randomTag, type Stored } from "../definition/layout.ts";
import { finishClearing } from "./clear.ts";
import { Refusal } from "./refusals.ts";
import { SCRIPTS, type Summary } from "./scripts.ts";
import type { Shard } from "./shard.ts";

/** How often a change starts again because another client's came first. */
const ATTEMPTS = 100;

/** Stores `next` in one shard. Gives false if its definition is no longer `stored`. */
export async function replace(shard: Shard, stored: Summary | undefined, next: Stored): Promise<boolean> {
  const reply = await shard.send(SCRIPTS.define, [
    stored?.layoutText ?? "",
    JSON.stringify(next.layout),
    JSON.stringify(next.options),
    stored && needsMoreBuilding(stored.layout, next.layout) ? "restart" : "",
  ]);
  if (!(reply instanceof Refusal)) return true;
  if (reply.code === "clearing") await finishClearing(shard, reply.details[0]);
  else if (reply.code !== "stale") shard.accept(reply);
  return false;
}

function warnOfRetention(baseKey: string, before: Stored, after: Stored): void {
  if (before.layout.maxAge === after.layout.maxAge && before.layout.maxItems === after.layout.maxItems) return;
  const [from, to] = [before, after].map(({ options }) => JSON.stringify(options.retention ?? "none"));
  console.warn(`redis-helper: this program's declaration of ${baseKey} changes its retention from ${from} to ${to}`);
}

/**
 * Stores what `change` makes of the definition, starting again whenever another client changes it first. `found` is
 * what the caller last read. Gives what is stored in the end.
 */
export async function define(
  root: Shard,
  found: Summary | undefined,
  change: (stored: Stored | undefined) => Stored | undefined,
): Promise<Summary | undefined> {
  for (let stored = found, attempt = 0; attempt < ATTEMPTS; attempt++, stored = await root.summary()) {
    const next = change(stored);
    if (next && !(stored && isSame(stored, next))) {
      // The mark stays until every shard has the change, so whoever comes next finishes one that was interrupted.
      const layout = next.layout.shards ? { ...next.layout, spreading: randomTag() } : next.layout;
      if (!await replace(root, stored, { layout, options: next.options })) continue;
      if (stored) warnOfRetention(root.baseKey, stored, next);
      stored = await root.summary();
    }
    return stored?.layout.spreading ? await propagate(root, stored.layout) : stored;
  }
  throw new Refusal(["stale"]).toError(root.baseKey);
}

/** Brings every shard in line with the first. Gives what that one then has stored. */
export async function propagate(root: Shard, { shards: count }: Layout): Promise<Summary | undefined> {
  const others = root.siblings(count).slice(1);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    // In this order, a shard that another client has taken further is never taken back.
    const found = await Promise.all(others.map((shard) => shard.summary()));
    const stored = await root.summary();
    if (!stored || stored.layout.shards !== count) return stored;
    const done = await Promise.all(others.map((shard, i) => {
      const next = { layout: following(stored.layout, i + 1, found[i]?.layout), options: {} };
      return (found[i] && isSame(found[i], next)) || replace(shard, found[i], next);
    }));
    if (!done.every(Boolean)) continue;
    const { spreading, ...layout } = stored.layout;
    if (!spreading || await replace(root, stored, { layout, options: stored.options })) return await root.summary();
  }
  throw new Refusal(["stale"]).toError(root.baseKey);
}
