import * as fc from "fast-check";
import { slotOf } from "../../lib/redis/slot.ts";
import { assert } from "../support/assert.ts";
import { startRedis } from "../support/redis.ts";

Deno.test("a key's slot is the one that Redis computes", async () => {
  await using node = await startRedis({ args: ["--cluster-enabled", "yes"] });
  const keys = await fc.sample(fc.string({ unit: fc.constantFrom(..."{}{}ab:é日😀") }), { seed: 1, numRuns: 500 });
  keys.push("{}a}", "{}{a}", "{a{1}:", "{\ud800}");
  assert.deepEqual(
    keys.map((key) => slotOf(key)),
    await Promise.all(keys.map((k) => node.call("CLUSTER", "KEYSLOT", k.toWellFormed()))),
  );
  assert.equal(slotOf(new Uint8Array([255, 128])), await node.call("CLUSTER", "KEYSLOT", new Uint8Array([255, 128])));
});
