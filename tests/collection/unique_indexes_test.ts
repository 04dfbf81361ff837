import { setTimeout as sleep } from "node:timers/promises";
import { assert, Collection, error, range, test, testOneShard } from "./setup.ts";

const uniqueTest = testOneShard("a collection with shards has no unique indexes");
const taken = (field) => ({ name: "UniqueError", field });
const formatOf = async (call) => JSON.parse(await call("HGET", "{t:c}:meta", "layout")).format;

uniqueTest("no two items share a value, which can change, be freed and be missing", async ({ make, dump, call }) => {
  const c = make({ uniqueIndexes: "email, handle", indexFields: "plan" });
  const ada = await c.add({ email: "ada@x", handle: "ada" });
  const kim = await c.add({ email: "kim@x" });
  await c.addMany([{}, {}, { email: null }, { email: null }]);

  const before = await dump();
  await assert.rejects(c.add({ email: "ada@x" }), { ...taken("email"), message: /t:c:1 already has "ada@x"$/ });
  await assert.rejects(c.add({ email: "new@x", handle: "ada" }), taken("handle"));
  await assert.rejects(c.update(kim, { email: "ada@x" }), taken("email"));
  await assert.rejects(c.updateWhere("email:kim@x", { handle: "ada" }), taken("handle"));
  await assert.rejects(make().add({ email: "ada@x" }), taken("email"));
  assert.deepEqual(await dump(), before);

  await c.update(ada, { email: "ada@x", plan: "pro" });
  await c.update(ada, { email: "new@x" });
  await c.update(kim, { email: "ada@x" });
  await c.update(ada, {}, { unset: "handle" });
  await c.update(kim, { handle: "ada" });
  assert.deepEqual((await c.find("email:ada@x, handle:ada")).map(({ _id }) => _id), [kim]);
  await c.delete(kim);
  await c.add({ email: "ada@x", handle: "ada" });
  assert.deepEqual(await c.definition(), { indexFields: ["plan"], uniqueIndexes: ["email", "handle"] });
  assert.deepEqual([await c.verify(), await formatOf(call)], [[], 3]);
});

uniqueTest("values that terms cannot tell apart count as one", async ({ make }) => {
  const c = make({ uniqueIndexes: "u" });
  for (const [first, second] of [[7, "7"], ["1.5", 1.5], [0, -0], [true, "true"], ["", ""], [NaN, NaN]]) {
    const id = await c.add({ u: first });
    await assert.rejects(c.add({ u: second }), taken("u"));
    await c.update(id, { u: second });
    await assert.rejects(c.add({ u: first }), taken("u"));
  }
  await c.addMany([{ u: "007" }, { u: "null" }, { u: "other" }, { u: "A" }, { u: "a" }]);
  await assert.rejects(c.add({ u: ["x"] }), error("ValidationError", /is indexed/));
  assert.deepEqual(await c.verify(), []);
});

uniqueTest("the writes of one script see each other, and an increment is checked too", async ({ make }) => {
  const c = make({ uniqueIndexes: "seat", uniqueField: "name" });
  const refused = [];
  const items = range(600).map((n) => ({ name: `p${n}`, seat: n % 400 }));
  await c.addMany(items, { onError: ({ field, index }) => refused.push([field, index]) });
  assert.deepEqual(refused, range(200).map((n) => ["seat", 400 + n]));
  await assert.rejects(c.increment("p1", "seat"), taken("seat"));
  await assert.rejects(c.upsert({ name: "new", seat: 1 }), taken("seat"));
  await assert.rejects(c.add({ name: "p1" }), taken("name"));
  await assert.rejects(c.updateWhere("seat:<5", { seat: -1 }), taken("seat"));
  assert.deepEqual([await c.increment("p399", "seat"), await c.count("seat:-1"), await c.verify()], [400, 1, []]);
});

uniqueTest("the value of an item that has expired, or is past maxAge, is free at once", async ({ make }) => {
  const c = make({ uniqueIndexes: "u", ttl: true });
  const [first, second] = [await c.add({ u: 1 }, { ttl: "0.05s" }), await c.add({ u: 2 })];
  await sleep(80);
  await c.update(second, { u: 1 });
  assert.deepEqual([await c.get(first), await c.count("u:1"), await c.verify()], [null, 1, []]);

  await make({ uniqueIndexes: "u" }, "aged").add({ u: 1 }, { ts: new Date(1000) });
  const aged = make({ uniqueIndexes: "u", retention: { maxAge: "1:day" } }, "aged");
  await aged.add({ u: 1 });
  assert.deepEqual([await aged.size(), await aged.verify()], [1, []]);
});

uniqueTest("declaring one that the items rule out names them, and changes nothing", async ({ make, keys, call }) => {
  const plain = make({ indexFields: "kept", historyLimit: 5 });
  await plain.addMany(range(1500).map((n) => ({ email: n === 900 ? 3 : `${n}`, kept: n % 1400 })));
  const snapshot = async () => [await keys(), await plain.definition(), await formatOf(call), await plain.verify()];
  const before = await snapshot();

  const clash = error("DefinitionError", /"email" cannot become a unique index: t:c:4 and t:c:901 both have "3"/);
  const declared = { uniqueIndexes: "email", indexFields: "more", historyLimit: 1, feed: "1:day" };
  for (const act of [(c) => c.add({}), (c) => c.count("email:1"), (c) => c.reindex()]) {
    await assert.rejects(act(make(declared)), clash);
    assert.deepEqual(await snapshot(), before);
  }
  await assert.rejects(make({ uniqueIndexes: "kept" }).size(), error("DefinitionError", /"kept" cannot become/));
  assert.deepEqual([await snapshot(), await plain.count("kept:1")], [before, 2]);

  const c = make(declared);
  await assert.rejects(c.size(), clash);
  const meta = await call("HGETALL", "{t:c}:meta");
  await assert.rejects(c.add({}), clash);
  assert.deepEqual(await call("HGETALL", "{t:c}:meta"), meta, "no new build holds up the other writers");
  await plain.delete("t:c:901");
  await assert.rejects(c.add({ email: 3 }), taken("email"));
  await assert.rejects(plain.add({ email: "1499" }), taken("email"));
  assert.deepEqual(await c.verify(), []);
});

uniqueTest(
  "a writer that comes during the build waits, and cannot take an old item's value",
  async ({ make, call }) => {
    const writer = make();
    await writer.addMany(range(3000).map((n) => ({ email: `${n}@x` })));
    // As a client leaves it that was killed just after it declared the index.
    const layout = JSON.parse(await call("HGET", "{t:c}:meta", "layout"));
    const indexes = [{ field: "email", slug: "email.1", building: true }];
    const candidates = [{ field: "email", isNew: true }];
    await call(
      "HSET",
      "{t:c}:meta",
      "layout",
      JSON.stringify({ ...layout, format: 3, serial: 1, indexes, candidates }),
    );

    const results = await Promise.allSettled([writer.add({ email: "0@x" }), writer.add({ email: "new@x" })]);
    assert.deepEqual(results.map(({ value, reason }) => value ?? reason.name), ["UniqueError", "t:c:3001"]);
    assert.deepEqual([await writer.definition(), await writer.verify()], [{ uniqueIndexes: ["email"] }, []]);
  },
);

uniqueTest("only reindex drops one, and the format goes back with it", async ({ make, call }) => {
  await make({ uniqueIndexes: "a, b" }).add({ a: 1, b: 1 });
  const looser = make({ indexFields: "a" });
  await assert.rejects(looser.add({ a: 1 }), taken("a"));
  await looser.reindex();
  await looser.add({ a: 1, b: 1 });
  assert.deepEqual([await looser.definition(), await looser.count("a:1")], [{ indexFields: ["a"] }, 2]);
  assert.deepEqual([await looser.verify(), await formatOf(call)], [[], 1]);
});

uniqueTest("verify finds a shared value, and reindex leaves it to a person", async ({ make, call }) => {
  const c = make({ uniqueIndexes: "u" });
  await c.addMany([{ u: 1 }, { u: 2 }]);
  await call("HSET", "{t:c}:2", "u", "1");
  await assert.rejects(async () => (await c.reindex(), await c.reindex()), /only you can decide.*same u as item/);
  assert.match((await c.verify()).join("\n"), /the item has the same u as item 1/);
  await c.update("t:c:2", { u: 2 });
  assert.deepEqual(await c.verify(), []);
});

test("shards and packed collections refuse unique indexes", async ({ connection }) => {
  const make = (options) => new Collection("t", "s", { connection, ...options });
  const refusal = error("DefinitionError", /with shards cannot have uniqueIndexes, because/);
  assert.throws(() => make({ shards: 2, uniqueIndexes: "u" }), refusal);
  assert.throws(
    () => make({ packed: true, uniqueIndexes: "u" }),
    error("DefinitionError", /cannot have uniqueIndexes/),
  );
  await make({ shards: 5 }).add({});
  await assert.rejects(async () => await make({ uniqueIndexes: "u" }).add({}), refusal);
});
