/** The count of a large set is listed rounded, and most other tests never make one. */
import * as fc from "fast-check";
import { SCRIPTS } from "../../lib/collection/storage/scripts.ts";
import { batchArguments } from "../../lib/collection/storage/write_queue.ts";
import { watch } from "./columns/setup.ts";
import { assert, error, nth, range, SHARDS, test, testOneShard, testOrdinary } from "./setup.ts";

const fill = (c) => c.addMany(range(1100 * SHARDS).map((u) => ({ u, k: "a" })));

test("single adds to large sets keep every index, count and unique value", async ({ make }) => {
  const c = make({ uniqueField: "u", indexFields: "k, absent", insertTs: true });
  await fill(c);
  for (const n of range(100)) {
    assert.equal(await c.add({ u: n % 2 ? -n : `"${n}"`, k: "a" }), nth(1100 * SHARDS + 1 + n));
  }
  for (const u of [5, "5", "-1", '"2"']) await assert.rejects(c.add({ u, k: "a" }), error("UniqueError"));
  for (const data of [{ k: "a" }, { u: true, k: "a" }, { u: "x", k: ["a"] }]) {
    await assert.rejects(c.add(data), error("ValidationError"));
  }
  await assert.rejects(c.add({ u: "x".repeat(1025), k: "a" }), error("LimitError"));
  assert.deepEqual(await c.verify(), []);
  const size = 1100 * SHARDS + 100;
  assert.deepEqual(await c.indexFieldInfo(), [["k:a", size], ["absent:null", size]]);
  assert.deepEqual(await c.recentUniqueValues({ limit: 2 }), [-99, '"98"']);
  assert.equal(await c.count("k:a", { since: "1h", insertTs: true }), size);
});

test("adds and counts follow a layout that another client has changed", async ({ make }) => {
  const old = make({ indexFields: "k" });
  await fill(old);
  await make({ indexFields: "j", retention: { maxItems: 1101 } }).reindex();
  await assert.rejects(old.count("k:a"), error("QueryError"));
  await make({ indexFields: "j, k" }).reindex();
  for (const _ of range(3)) await old.add({ k: "a" });
  const size = 1100 * SHARDS + 3;
  assert.deepEqual([await old.count("j:null"), await old.count("k:a"), await old.verify()], [size, size, []]);
});

testOneShard("it names the keys of format 1")(
  "a single add to large sets writes nothing if a key is in its way",
  async ({ make, call, dump }) => {
    const c = make({ uniqueField: "u", indexFields: "k" });
    for (const key of ["1101", "ts", 'ts:k.1:"a"', "unique:u.2"]) {
      await c.clearKeyspace();
      await fill(c);
      await call("SET", `{t:c}:${key}`, "x");
      const before = await dump();
      await assert.rejects(c.add({ u: "new", k: "a" }), error("RedisHelperError", /nothing was written/));
      assert.deepEqual(await dump(), before);
    }
  },
);

test("the commonest values are exact where their listed counts are level", async ({ make }) => {
  const c = make({ indexFields: "k" });
  const sizes = { a: 1025, b: 1030, c: 1024, d: 3 };
  await c.addMany(Object.entries(sizes).flatMap(([k, size]) => range(size).map(() => ({ k }))));
  assert.deepEqual(await c.countBy("k", "", { limit: 1 }), [["b", 1030]]);
  await c.deleteWhere("k:b", { limit: 7 });
  assert.deepEqual(await c.countBy("k"), [["a", 1025], ["c", 1024], ["b", 1023], ["d", 3]]);
  assert.deepEqual(await c.verify(), []);
});

test("writes made in one tick keep every set and count, also when they meet the same item", async ({ make }) => {
  const [c, other] = [0, 1].map(() => make({ uniqueField: "u", indexFields: "k, j", insertTs: true }));
  const write = fc.record({ u: fc.nat(500), k: fc.nat(2), j: fc.option(fc.nat(90), { nil: undefined }) });
  const rounds = await fc.sample(fc.array(write, { minLength: 150, maxLength: 300 }), { seed: 1, numRuns: 9 });
  const model = new Map();
  for (const [round, writes] of rounds.entries()) {
    const beside = range(20).map((n) => other.add({ u: `${round} ${n}`, k: 3 }));
    const calls = writes.map(({ u, k, j }) => {
      if (round % 3 === 2) return model.delete(u), c.delete(u);
      model.set(u, k);
      return c.upsert({ u, k, j });
    });
    await Promise.all([...calls, ...beside]);
    const expected = range(3).map((k) => [k, [...model.values()].filter((each) => each === k).length]);
    assert.deepEqual((await c.countBy("k")).sort(), [...expected, [3, 20 * (round + 1)]]);
    assert.deepEqual(await c.verify(), []);
  }
});

testOneShard("each shard gets a script")(
  "many writes of one tick go as one script, and keep their order and results",
  async ({ make, connection }) => {
    const [c, other] = [make({ uniqueField: "u" }), make({ uniqueField: "u" })];
    const id = await c.add({ u: "counter", n: 0 });
    const { calls } = watch(connection);
    const increments = (count) => Promise.all(range(count).map(() => c.increment(id, "n")));
    assert.deepEqual([await increments(7), calls.splice(0).length], [range(7).map((n) => n + 1), 1]);
    assert.deepEqual([await increments(9), calls.splice(0).length], [range(9).map((n) => n + 8), 1]);
    const first = increments(1);
    await null;
    assert.deepEqual([await increments(9), await first, calls.length], [range(9).map((n) => n + 18), [17], 2]);

    // Three values come twice, and the other writer has taken 7.
    await other.add({ u: 7 });
    const results = await Promise.allSettled([0, 0, 1, 2, 1, 3, 3, 7].map((u) => c.add({ u })));
    const refused = "UniqueError";
    const expected = [nth(3), refused, nth(4), nth(5), refused, nth(6), refused, refused];
    assert.deepEqual(results.map(({ value, reason }) => value ?? reason.name), expected);
    assert.deepEqual(await c.verify(), []);
  },
);

testOrdinary("it calls add.lua", testOneShard("it calls a script on the first shard"))(
  "one script takes more new items than Lua can pass to one command",
  async ({ make, call }) => {
    const c = make({ indexFields: "k" });
    await c.add({ k: 1 });
    const writes = range(4500).map(() => ({ subject: "", options: "", parts: ["k", "1"], length: 2 }));
    await call("EVAL", SCRIPTS.add.source, 1, "{t:c}:", ...batchArguments(writes), "1");
    assert.deepEqual([await c.size(), await c.count("k:1"), await c.verify()], [4501, 4501, []]);
  },
);
