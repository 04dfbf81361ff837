import { describeMemory, estimateMemory, handleOf } from "../../lib/internal.ts";
import { Collection, connect } from "../../mod.ts";
import { startRedis } from "../support/redis.ts";
import { assert, range, test } from "./setup.ts";

for (const options of [{ uniqueField: "n", insertTs: true, feed: "1:day" }, { packed: true }]) {
  test(`the estimate of memory is close to the sum over all keys, with ${Object.keys(options)}`, async (context) => {
    const c = context.make({ indexFields: "status, user", ...options });
    const item = (n) => ({
      n,
      status: n % 50 ? 200 : 500,
      user: `u${n * n % 1999}`,
      text: `${n * 7919}`.repeat(n % 9),
    });
    await c.addMany(range(3000).map(item));
    const keys = (await c.keyspace()).map(([key]) => key);
    const sizes = await Promise.all(keys.map((key) => context.call("MEMORY", "USAGE", key, "SAMPLES", 0)));
    const ratio = await estimateMemory(handleOf(c)) / sizes.reduce((a, b) => a + b);
    assert.ok(ratio > 0.85 && ratio < 1.15, `the estimate is ${ratio} times the sum`);
    assert.match(await c.info(), /^Memory: about [\d.]+ [kM]B, [\d.]+ (bytes|kB) an item$/m);
  });
}

Deno.test("a user who may not ask for memory gets the rest of info", async () => {
  await using server = await startRedis();
  await server.call("ACL", "SETUSER", "app", "on", ">secret", "~*", "+@all", "-memory");
  await using connection = await connect(`redis://app:secret@127.0.0.1:${server.port}`);
  const c = new Collection("t", "c", { connection });
  await c.add({});
  assert.match(await c.info(), /Size: 1\nLast update/);
});

Deno.test("memory is written with three digits", () => {
  assert.deepEqual([[1_340_000, 2000], [999_900, 125_000], [120, 0]].map((args) => describeMemory(...args)), [
    "about 1.34 MB, 670 bytes an item",
    "about 1 MB, 8 bytes an item",
    "about 120 bytes",
  ]);
});
