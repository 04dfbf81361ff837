import { Collection } from "../../mod.ts";
import { assert, error, numbers, prefixes, range, sharded, test, testOneShard } from "./setup.ts";

Deno.test("a definition that cannot work is refused by the constructor", () => {
  const cases = [
    [{ index_fields: "a" }, /Did you mean "indexFields"/],
    [{ uniqueField: "a", jsonFields: "a" }, /"a" cannot be/],
    [{ indexFields: "_ts" }, /reserved/],
    [{ indexFields: 5 }, /array of names/],
    [{ rx: { a: "a)|(b" } }, /rx.a is not a pattern/],
    [{ rx: /a/ }, /pattern for each field/],
    [{ referenceFields: "user" }, /field--namespace:name/],
    [{ retention: { maxAge: "1:month" } }, /maxAge/],
    [{ retention: { maxItems: 0 } }, /maxItems/],
    [{ schema: {} }, /Standard Schema/],
  ];
  for (const [options, message] of cases) {
    assert.throws(() => new Collection("a", "b", options), error("DefinitionError", message));
  }
  for (const name of ["", "a}:b", "a\n", undefined]) {
    assert.throws(() => new Collection("a", name), error("DefinitionError"));
  }
});

test("a collection opened without options follows what is stored", async ({ make, connection }) => {
  const definition = {
    uniqueField: "u",
    indexFields: ["k"],
    jsonFields: ["j"],
    pickleFields: ["p"],
    expectedFields: ["e"],
    referenceFields: ["r--t:d"],
    rx: { k: /a+/i, m: "x|y" },
    insertTs: true,
    listName: "things",
    retention: { maxItems: 9 },
    ...sharded,
  };
  await make(definition).add({ u: 1, k: "A" });
  const { initArgs } = await Collection.initStats({ connection });
  assert.deepEqual(initArgs, { "t:c": ["t", "c", definition] });
  const models = ["t:c", { initArgs: initArgs["t:c"] }].map((source) => Collection.getModel(source, { connection }));
  for (const c of [make(), ...await Promise.all(models)]) {
    await assert.rejects(c.add({ u: 2, k: "b" }), error("ValidationError"));
    assert.deepEqual([await c.definition(), await c.count("k:A")], [definition, 1]);
  }
  await assert.rejects(Collection.getModel("t:cc", { connection }), error("NotFoundError", /Did you mean t:c\?/));
});

test("reading a collection that does not exist stores nothing", async ({ make, keys, connection }) => {
  const c = new Collection("t", "c", { connection });
  assert.deepEqual([await c.find("a:1"), await c.size(), await c.verify(), await c.delete("t:c:1")], [
    [],
    0,
    [],
    false,
  ]);
  assert.deepEqual(await keys(), []);
  await make({ rx: { a: "x" } }).size();
  await assert.rejects(c.add({ a: "y" }), error("ValidationError"));
});

test("a new index is whole at its first query, while an older writer goes on", async ({ make }) => {
  const old = make({ indexFields: "a" });
  const ids = await old.addMany(range(5000).map((n) => ({ a: 1, b: n % 2 })), { ts: () => new Date(0) });
  await old.add({ b: ["not", "indexable"] });
  const current = make({ indexFields: "b", insertTs: true });
  const counted = current.count("b:1");
  for (const n of range(40)) {
    await Promise.all([old.update(ids[n * 100], { b: 2 }), old.delete(ids[n * 100 + 2]), old.add({ b: 2 })]);
  }
  assert.equal(await counted, 2500);
  assert.deepEqual(await current.countBy("b"), [[1, 2500], [0, 2420], [2, 80]]);
  assert.equal(await current.count("b:2", { insertTs: true, endTs: "1971" }), 40);
  assert.equal(await current.count("a:1"), 4960, "an index that is no longer declared stays");
  await assert.rejects(old.add({ b: {} }), error("ValidationError", /"b" is indexed/));
  assert.deepEqual([await current.verify(), await current.isLocked()], [[], false]);
});

test("only reindex drops an index", async ({ make, keys }) => {
  const old = make({ indexFields: "a, b" });
  await old.add({ a: 1, b: "x" });
  await make({ indexFields: "a" }).reindex();
  await old.add({ a: 1, b: "y" });
  await assert.rejects(old.find("b:x"), error("QueryError", /not indexed/));
  assert.deepEqual((await keys()).filter((key) => key.includes(":b.")), []);
  assert.deepEqual([await old.count("a:1"), await old.verify()], [2, []]);
});

testOneShard("the unique value decides the shard")(
  "only reindex changes the unique field, and only if the items allow it",
  async ({ make }) => {
    const old = make({ uniqueField: "a" });
    await old.addMany(range(1500).map((n) => ({ a: n, b: `b${n || 1}` })));
    const current = make({ uniqueField: "b" });
    await assert.rejects(current.add({ a: -1, b: "x" }), error("DefinitionError", /reindex\(\)/));
    await assert.rejects(current.reindex(), error("DefinitionError", /t:c:1 and t:c:2 both have "b1"/));
    assert.deepEqual([(await old.definition()).uniqueField, await old.verify()], ["a", []]);

    await old.update(0, { b: "b0" });
    await current.reindex();
    for (const writer of [current, old, make({ uniqueField: "a" })]) {
      await assert.rejects(writer.add({ a: -1, b: "b7" }), error("UniqueError", /"b"/));
    }
    await current.add({ a: 1, b: "new" });
    assert.deepEqual([await current.get("b7"), await current.verify()], [{ a: 7, b: "b7" }, []]);
    await make({ indexFields: [] }).reindex();
    await old.add({ b: "b7" });
    assert.deepEqual(await old.verify(), []);
  },
);

test("a collection made again by an older writer gets back the newer one's index", async ({ make }) => {
  const current = make({ indexFields: "a, b" });
  await current.size();
  await make().clearKeyspace();
  await make({ indexFields: "a" }).add({ b: 1 });
  assert.deepEqual(numbers(await current.find("b:1")), [1]);
});

test("a newer storage format is refused and left alone", async ({ make, call, dump, connection }) => {
  const c = make();
  await c.add({});
  for (const prefix of prefixes()) await call("HSET", `${prefix}meta`, "layout", '{"format":4}');
  const before = await dump();
  for (
    const act of [() => c.add({}), () => c.find(), () => make({ indexFields: "a" }).size(), () => c.clearKeyspace()]
  ) {
    await assert.rejects(act(), error("DefinitionError", /format 4.*Upgrade/));
  }
  assert.deepEqual((await Collection.initStats({ connection })).sizes, {});
  assert.deepEqual(await dump(), before);
});

test("a collection that only Python wrote says to migrate it", async ({ make, call }) => {
  await call("HSET", "_REDIS_HELPER_COLLECTION", "t:c--last_args", "Collection('t', 'c')");
  await assert.rejects(make({ indexFields: "a" }).add({}), error("DefinitionError", /rh migrate t:c/));
  await assert.rejects(make().find(), error("DefinitionError"));
});

test("a subclass adds methods and overrides them", async ({ connection }) => {
  class Notes extends Collection {
    constructor() {
      super("my app", "notes", { indexFields: "topic", connection, ...sharded });
    }
    add(data) {
      return super.add({ topic: "misc", ...data });
    }
  }
  const notes = new Notes();
  await notes.add({ text: "a" });
  assert.deepEqual([await notes.count("topic:misc"), notes.varName, notes.namespace], [1, "my_app_notes", "my app"]);
  assert.match(notes.nowUtcFloatString, /^\d{14}\.\d{3}$/);
  assert.match(notes.nowPretty, /[AP]M$/);
});
