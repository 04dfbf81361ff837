/** Compares the items with everything that is derived from them. */
import type { Handle } from "../storage/handle.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import type { Shard } from "../storage/shard.ts";
import { verifyBlocks } from "./packed.ts";

/** Goes through every key, and through each large one in steps of its own. Gives the problems that are left. */
export async function audit(shards: readonly Shard[], mode: "verify" | "repair"): Promise<string[]> {
  const left = new Set<string>();
  const walk = (shard: Shard, ...key: string[]): Promise<void> =>
    shard.pass(async (cursor) => {
      const reply = await shard.call(SCRIPTS[mode], [cursor, ...key]);
      for (const { key, subject, what, stuck } of reply?.problems ?? []) {
        const item = what.startsWith("the item") ? ` (${shard.baseKey}:${subject})` : "";
        if (mode === "verify" || stuck) left.add(`${key}: ${what}${item}`);
      }
      for (const large of reply?.large ?? []) await walk(shard, large);
      return reply?.cursor ?? "0";
    });
  for (const shard of shards) await walk(shard);
  return [...left];
}

export async function verify(handle: Handle): Promise<string[]> {
  return await handle.when("read", async () => {
    const shards = await handle.ready();
    const problems = await audit(shards, "verify");
    // With a key of the wrong type, the blocks cannot even be listed.
    const hasWrongKey = problems.some((problem) => problem.includes("the key is a"));
    for (const shard of handle.layout?.packed && !hasWrongKey ? shards : []) {
      problems.push(...await verifyBlocks(handle, shard));
    }
    return problems;
  });
}
