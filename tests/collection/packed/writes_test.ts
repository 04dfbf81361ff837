import { Collection, connect } from "../../../mod.ts";
import { databaseOf } from "../../../lib/redis/connection.ts";
import { assert, error, packedTest, prefixes, range, SHARDS, testOneShard, tuned } from "./setup.ts";

const oneShard = testOneShard("it counts the blocks of one shard");
const numbersIn = async (c) => (await Array.fromAsync(c.scan())).map(({ n }) => n).sort((a, b) => a - b);

/** The bytes of every value in Redis. Blocks are compressed, so a test that looks for a text also reads the items. */
async function bytesIn({ connection, keys, call }) {
  const values = [];
  for (const key of await keys()) {
    const args = { hash: ["HVALS", key], list: ["LRANGE", key, "0", "-1"] }[await call("TYPE", key)];
    if (args) values.push(...await databaseOf(connection).command(args, { key, bytes: true }));
  }
  return values.map((bytes) => bytes.toString("latin1")).join();
}

packedTest("writers that each add one item and go away leave full blocks", async ({ packed, blockKeys, call }) => {
  for (let n = 0; n < 70; n++) await packed().add({ n });
  assert.deepEqual([(await blockKeys()).length, await call("LLEN", "{t:c}:tail")], [3, 2]);
  assert.deepEqual(await numbersIn(packed()), range(70));
}, oneShard);

packedTest("writers that race to pack lose nothing and double nothing", async ({ packed, url, blockKeys }) => {
  await packed().add({ n: 600 });
  await Promise.all(
    range(4).map(async (writer) => {
      await using connection = await connect(url);
      const c = new Collection("t", "c", { connection });
      for (let n = 150 * writer; n < 150 * (writer + 1); n += 10) {
        await Promise.all([
          ...range(4).map((i) => c.add({ n: n + i })),
          c.addMany(range(6).map((i) => ({ n: n + 4 + i }))),
        ]);
      }
    }),
  );
  assert.deepEqual([await numbersIn(packed()), await packed().size(), await packed().verify()], [range(601), 601, []]);
  assert.ok((await blockKeys()).length < 40 + 8 * SHARDS);
});

packedTest(
  "large items are packed by their bytes, up to the largest that an item may be",
  async ({ packed, blockKeys }) => {
    using _ = tuned({ blockItems: 8192 });
    const c = packed();
    const text = "ab".repeat(8e6);
    const ids = [await c.add({ text }), ...await c.addMany([{ text, n: 1 }, { text, n: 2 }])];
    assert.equal((await blockKeys()).length, 3);
    assert.deepEqual((await c.get(ids)).map((item) => item.text === text), [true, true, true]);
  },
);

packedTest("what would change an item is refused, and says why", async ({ packed, dump }) => {
  const c = packed();
  const id = await c.add({ n: 1 });
  const before = await dump();
  const calls = [
    () => c.update(id, { n: 2 }),
    () => c.upsert({ n: 2 }),
    () => c.increment(id, "n"),
    () => c.updateWhere("", { n: 2 }, { limit: 1 }),
    () => c.add({ n: 2 }, { ttl: "1:hour" }),
    () => c.addMany([{ n: 2 }], { ttl: "1:hour" }),
  ];
  for (const call of calls) await assert.rejects(call, error("DefinitionError", /is packed, so it takes no/));
  assert.deepEqual(await dump(), before);
});

packedTest("bad items are refused one by one, as in an ordinary collection", async ({ packed }) => {
  const c = packed({ indexFields: "k", rx: { n: "\\d+" } });
  await assert.rejects(c.add({ k: [1] }), error("ValidationError", /is indexed/));
  await assert.rejects(c.add({ k: "é".repeat(513) }), error("LimitError", /1 KiB/));
  const items = range(50).map((n) => ({ n: n === 45 ? "x" : n, k: n === 40 ? {} : "é".repeat(512) }));
  await assert.rejects(c.addMany(items), { name: "ValidationError", index: 40 });
  assert.deepEqual(await numbersIn(c), range(40));
  const bad = [];
  assert.equal((await c.addMany(items, { onError: (_error, _item, index) => bad.push(index) })).length, 48);
  assert.deepEqual(bad, [40, 45]);
});

packedTest("a deleted item's values are gone from Redis when the call returns", async (context) => {
  const c = context.packed({ indexFields: "secret" });
  const ids = [
    ...await c.addMany(range(32).map((n) => n === 7 ? { secret: "Qz7" } : {})),
    await c.add({ secret: "Wx9" }),
  ];
  assert.match(await bytesIn(context), /Qz7/);
  assert.match(await bytesIn(context), /Wx9/);
  const calls = [c.delete(ids[7]), c.delete(ids[7]), c.delete(ids[32]), c.get(ids[7]), c.delete("t:c:9999"), c.count()];
  assert.deepEqual(await Promise.all(calls), [true, false, true, null, false, 31]);
  assert.deepEqual(await Promise.all([c.delete(ids[0]), c.size()]), [true, 30]);
  assert.doesNotMatch(await bytesIn(context), /Qz7|Wx9/);
});

packedTest(
  "deletes that race each delete an item once, and small blocks are merged",
  async ({ packed, url, blockKeys }) => {
    const ids = await packed().addMany(range(640).map((n) => ({ n })));
    const doomed = ids.filter((_, n) => n % 8 > 0);
    const counts = await Promise.all(
      range(3).map(async () => {
        await using connection = await connect(url);
        return await new Collection("t", "c", { connection }).deleteMany(doomed);
      }),
    );
    assert.deepEqual([counts[0] + counts[1] + counts[2], await numbersIn(packed())], [
      560,
      range(80).map((n) => 8 * n),
    ]);
    assert.ok((await blockKeys()).length <= 2 + 7 * SHARDS);
  },
);

packedTest("retention removes whole blocks, and never keeps less than was asked", async ({ packed }) => {
  const counted = packed({ retention: { maxItems: 50 } });
  for (let n = 0; n < 200; n += 5) {
    await (n % 10
      ? counted.addMany(range(5).map((i) => ({ n: n + i })))
      : Promise.all(range(5).map((i) => counted.add({ n: n + i }))));
    const kept = await numbersIn(counted);
    assert.ok(kept.length >= Math.min(50, n + 5) && kept.length < 50 + 32);
    assert.deepEqual(kept.slice(-50), range(n + 5).slice(-50));
  }
  const aged = packed({ retention: { maxAge: "100:hours" } }, "aged");
  await aged.addMany(range(200).map((n) => ({ n })), { ts: ({ n }) => new Date(Date.now() - (199.5 - n) * 3_600_000) });
  assert.deepEqual(await numbersIn(aged), range(200).slice(96));
}, oneShard);

packedTest(
  "a damaged block is an error that names it, and can be dropped",
  async ({ packed, blockKeys, call, url }) => {
    const damages = [
      (key) => call("HSET", key, "h", "nonsense"),
      (key) => call("DEL", key),
      (key) => call("SET", key, "text"),
    ];
    await packed().addMany(range(32 * 4).map((n) => ({ n })));
    for (const [done, damage] of damages.entries()) {
      const [key] = await blockKeys();
      await damage(key);
      await using connection = await connect(url);
      const c = new Collection("t", "c", { connection });
      const named = new RegExp(`the block ${key.split("block:")[1]} is damaged.*drop-damaged-blocks`);
      await assert.rejects(c.aggregate("sum(n)"), { message: named });
      assert.match((await c.verify()).join(), named);
      await assert.rejects(c.reindex(), { message: named });
      await c.reindex({ dropDamagedBlocks: true });
      assert.deepEqual([(await numbersIn(c)).length, await c.size(), await c.verify()], [
        96 - 32 * done,
        96 - 32 * done,
        [],
      ]);
    }
  },
);

packedTest("a new index works at once, and reindex gives the old blocks their summaries", async (context) => {
  const { packed, blockKeys, call } = context;
  await packed().addMany(range(70).map((n) => ({ n, k: n % 7 })));
  const c = packed({ indexFields: "k" });
  const summarised = async () => await Promise.all((await blockKeys()).map((key) => call("HEXISTS", key, "s:k")));
  assert.deepEqual([await c.count("k:3"), await c.verify(), await summarised()], [10, [], [0, 0, 0]]);
  await c.reindex();
  await call("HSET", (await blockKeys())[0], "s:k", "Lbroken");
  await call("HSET", `${prefixes()[0]}meta`, "in_blocks", "1");
  assert.equal((await c.verify()).length, 2);
  await c.reindex();
  assert.deepEqual([await c.count("k:3"), await c.size(), await c.verify(), await summarised()], [10, 70, [], [
    1,
    1,
    1,
  ]]);
}, oneShard);

packedTest("a key of the wrong type stops a write before anything is written", async ({ packed, call, dump }) => {
  const c = packed();
  await c.add({ n: 0 });
  for (const name of ["blocks", "blocks:log"]) {
    await call("SET", `{t:c}:${name}`, "text");
    const before = await dump();
    await assert.rejects(c.addMany(range(32).map((n) => ({ n }))), { message: /wrong type/ });
    assert.deepEqual(await dump(), before);
    assert.match((await c.verify()).join(), /the key is a string/);
    await call("DEL", `{t:c}:${name}`);
  }
}, oneShard);

packedTest(
  "a declaration of the other kind is refused, but can clear the collection and make it anew",
  async (context) => {
    await context.make({ uniqueField: "n" }).add({ n: 1 });
    const c = context.packed();
    await assert.rejects(c.add({ n: 2 }), error("DefinitionError", /packed/));
    await c.clearKeyspace();
    await c.add({ n: 2 });
    assert.deepEqual([await numbersIn(c), (await context.make().definition()).packed], [[2], true]);
  },
);
