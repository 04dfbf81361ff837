/** Ordinary calls that could lose, double or wrongly delete data, most of them beside a second writer. */
import { mock } from "node:test";
import * as fc from "fast-check";
import { compareDecimals } from "../../lib/collection/item/decimal.ts";
import { handleOf } from "../../lib/internal.ts";
import { databaseOf } from "../../lib/redis/connection.ts";
import { Collection, connect } from "../../mod.ts";
import { assert, error, range, test, testOneShard } from "./setup.ts";

/** These count on one shard: on its keys, its order or its retention. */
const single = (connection, options = {}) => new Collection("t", "c", { connection, ...options });

/** Awaits `meanwhile` after every script that the connection calls during `work`. */
async function interleaved(connection, meanwhile, work) {
  const database = databaseOf(connection);
  const run = database.run;
  database.run = async (...args) => {
    const reply = await run.apply(database, args);
    await meanwhile();
    return reply;
  };
  try {
    return await work();
  } finally {
    database.run = run;
  }
}

async function warningsOf(work) {
  const warn = mock.method(console, "warn", () => {});
  try {
    await work();
    return warn.mock.calls.map((call) => call.arguments[0]);
  } finally {
    warn.mock.restore();
  }
}

const user = (n) => ({ uid: n, email: `u${n}@example.com` });

test("items that are upserted while the unique field changes are not doubled", async ({ connection, url }) => {
  await using other = await connect(url);
  const writer = single(other, { uniqueField: "uid" });
  await writer.addMany(range(3000).map(user));
  let round = 0;
  const upsertTen = () => Promise.all(range(10).map((n) => writer.upsert({ ...user(n), round: ++round })));
  const changed = single(connection, { uniqueField: "email" });
  await interleaved(connection, upsertTen, () => changed.reindex());
  assert.deepEqual([await changed.size(), await changed.verify()], [3000, []]);
});

test("a shared value rules out a unique field even if its item keeps dodging the build", async ({ connection, url }) => {
  await using other = await connect(url);
  const writer = single(other, { uniqueField: "uid" });
  await writer.addMany([{ ...user(2999), uid: -1 }, ...range(3000).map(user)]);
  const changed = single(connection, { uniqueField: "email" });
  let steps = 0;
  // It leaves the first step to the item that it shares its value with.
  const dodge = async () => await writer.isLocked() && writer.update(-1, { n: ++steps });
  await assert.rejects(interleaved(connection, dodge, () => changed.reindex()), error("DefinitionError", /both have/));
  assert.ok(steps > 0);
  assert.deepEqual([(await writer.definition()).uniqueField, await writer.verify()], ["uid", []]);
});

test("reindex names what it cannot mend, and mends the rest", async ({ connection, call }) => {
  const c = single(connection, { uniqueField: "u", indexFields: "k" });
  await c.addMany([{ u: "a", k: 1 }, { u: "b", k: 1 }]);
  await call("HSET", "{t:c}:2", "u", '"a"', "k", "2");
  await assert.rejects(c.reindex(), error("RedisHelperError", /same unique value as item 1 \(t:c:2\)/));
  assert.deepEqual([await c.count("k:2"), (await c.verify()).length, await c.isLocked()], [1, 1, false]);
  await c.delete("t:c:2");
  await c.reindex();
  assert.deepEqual(await c.get("a"), { u: "a", k: 1 });
});

test("a program that declares a unique field which was dropped is refused, and changes nothing", async ({ make }) => {
  await make({ uniqueField: "email" }).add({ email: "a" });
  await make({ indexFields: "k", listName: "kept" }).reindex();
  await assert.rejects(make({ uniqueField: "email" }).add({ email: "a" }), error("DefinitionError", /no unique field/));
  assert.deepEqual([await make().size(), (await make().definition()).listName], [1, "kept"]);
});

test("decimal text compares exactly at any length", async ({ make }) => {
  const c = make({ uniqueField: "u", indexFields: "id" });
  const ids = ["1234567890123456701", "1234567890123456702", "1234567890123456703"];
  await c.addMany([...ids, "0.10000000000000000001", 0.1, "9".repeat(400), Infinity].map((id) => ({ id, u: `${id}` })));
  for (const field of ["id", "u"]) {
    assert.equal(await c.count(`${field}:>${ids[0]}, ${field}:<${ids[2]}`), 1);
    assert.equal(await c.count(`${field}:>=${ids[1]}, ${field}:>${ids[0]}, ${field}:<1e19`), 2);
    assert.equal(await c.count(`${field}:>0.1, ${field}:<1`), 1);
  }
  assert.deepEqual([await c.count("id:>1e400"), await c.count("id:>1e399"), await c.count({ id: { lte: 0.1 } })], [
    1,
    2,
    1,
  ]);
  assert.equal(await c.deleteWhere(`id:>1, id:<=${ids[0]}`), 1);
  assert.deepEqual((await c.get(ids)).map(Boolean), [false, true, true]);
});

test("both sides order long decimals as integers do", async ({ make }) => {
  const c = make({ indexFields: "n" });
  const near = fc.tuple(fc.constantFrom(-(10n ** 25n), 0n, 10n ** 25n), fc.bigInt(-20n, 20n)).map(([a, b]) => a + b);
  const spell = (n) => (n < 0 ? "-" : "") + String(n < 0 ? -n : n).padStart(2, "0").replace(/.$/, ".$&");
  const stored = await fc.sample(near, { seed: 1, numRuns: 60 });
  await c.addMany(stored.map((n) => ({ n: spell(n) })));
  for (const bound of await fc.sample(near, { seed: 2, numRuns: 30 })) {
    const below = stored.filter((n) => n < bound).length;
    assert.deepEqual([await c.count(`n:<${spell(bound)}0`), await c.count(`n:>=${bound}e-1`)], [below, 60 - below]);
    assert.equal(stored.filter((n) => compareDecimals(spell(n), `${bound}e-1`) < 0).length, below);
  }
});

test("a program that only reads adds its indexes and changes nothing else", async ({ connection }) => {
  const writer = single(connection, { indexFields: "a", rx: { a: "\\d+" }, retention: { maxItems: 100 } });
  await writer.addMany(range(50).map((a) => ({ a })));
  const before = await writer.definition();
  const greedy = single(connection, { retention: { maxItems: 2 }, ttl: "1s", historyLimit: 1 });
  assert.deepEqual(await warningsOf(() => Promise.all([greedy.count(), greedy.delete("t:c:99")])), []);
  assert.equal(await single(connection, { indexFields: "b" }).count("b:null"), 50);
  await writer.add({ a: 50 });
  assert.deepEqual([await writer.size(), await writer.definition()], [51, { ...before, indexFields: ["a", "b"] }]);

  const warnings = await warningsOf(() => Promise.all([greedy.add({ a: "x" }), greedy.add({ a: "y" })]));
  assert.deepEqual(warnings, [
    `redis-helper: this program's declaration of t:c changes its retention from {"maxItems":100} to {"maxItems":2}`,
  ]);
  assert.equal(await writer.size(), 2);
});

testOneShard("writes to different shards have no order")(
  "writes that find their collection cleared go again before those made since",
  async ({ make, connection }) => {
    const c = make({ indexFields: "n" });
    await c.add({ n: -1 });
    await make().clearKeyspace();
    // The second script's refusal is held back until the first one's has closed the collection, and a later add waits.
    const database = databaseOf(connection);
    const [run, opening] = [database.run.bind(database), Promise.withResolvers()];
    let scripts = 0;
    database.run = async (...args) => {
      const place = ++scripts;
      if (place === 3) opening.resolve({ later: c.add({ n: 8 }) });
      const reply = await run(...args);
      if (place === 2) await opening.promise;
      return reply;
    };
    const firstScript = range(4).map((n) => c.add({ n }));
    await null;
    const secondScript = range(4).map((n) => c.add({ n: n + 4 }));
    await Promise.all([...firstScript, ...secondScript, opening.promise.then(({ later }) => later)]);
    assert.deepEqual((await c.find("", { desc: false })).map(({ n }) => n), range(9));
  },
);

test("calls keep their order when a write has to open what a read has opened", async ({ make }) => {
  await make({ listName: "old" }).add({});
  const c = make({ indexFields: "k" });
  const results = await Promise.all([c.size(), c.add({}), c.size(), c.add({}), c.count()]);
  assert.deepEqual([results[0], results[2], results[4]], [1, 2, 3]);
});

test("a read does not bring back a collection that was cleared", async ({ make, keys }) => {
  const [c, other] = [make({ indexFields: "k" }), make({ indexFields: "k" })];
  await Promise.all([c.add({ k: 1 }), other.size()]);
  await c.clearKeyspace();
  for (const reader of [c, other]) {
    assert.deepEqual([await reader.count("k:1"), await reader.find(), await reader.get("t:c:1")], [0, [], null]);
    await reader.clearFindStats();
  }
  assert.deepEqual(await keys(), []);
  await other.add({ k: 1 });
  assert.equal(await c.count("k:1"), 1);
});

test("deleteTo stops exactly at an item, even among equal times", async ({ make }) => {
  for (const [name, ts] of [["quick", undefined], ["tied", () => new Date(5)]]) {
    const c = make({ uniqueField: "u" }, name);
    await c.addMany(range(400).map((u) => ({ u })), { ts });
    const order = await c.find("", { limit: null, desc: false });
    assert.deepEqual([await c.deleteTo({ id: order[9]._id }), await c.deleteTo({ id: order[309].u })], [10, 300]);
    assert.deepEqual(
      (await c.find("", { limit: null, desc: false })).map(({ u }) => u),
      order.slice(310).map(({ u }) => u),
    );
    await assert.rejects(c.deleteTo({ id: order[0]._id }), error("NotFoundError"));
    await assert.rejects(c.deleteTo({ id: order[399]._id, ts: "2020" }), error("QueryError"));
    assert.equal(await c.size(), 90);
  }
});

test("with the definition's key lost, the advice keeps every item, and works", async ({ connection, call }) => {
  for (const options of [{ uniqueField: "u", indexFields: "k" }, {}]) {
    await call("FLUSHALL");
    await single(connection, options).addMany(range(3).map((u) => ({ u, k: 1 })));
    await call("DEL", "{t:c}:meta");
    const c = single(connection, options);
    if (options.uniqueField) {
      await assert.rejects(c.add({ u: 3 }), error("RedisHelperError", /Leave every key.*reindex/));
    }
    await c.reindex();
    assert.deepEqual([await c.add({ u: 3 }), await c.size(), await c.verify()], ["t:c:4", 4, []]);
  }
});

test("the unique value of an item whose key was evicted can be used again", async ({ connection, call }) => {
  const c = single(connection, { uniqueField: "u" });
  await c.addMany([{ u: "a" }, { u: "b" }]);
  await call("DEL", "{t:c}:1", "{t:c}:2");
  assert.deepEqual([await c.upsert({ u: "a" }), await c.add({ u: "b" })], ["t:c:3", "t:c:4"]);
  await c.reindex();
  assert.deepEqual([await c.allUniqueValues(), await c.verify()], [["b", "a"], []]);
});

test("the unique value of an item past maxAge is free", async ({ connection }) => {
  const c = single(connection, { uniqueField: "u" });
  await c.add({ u: "a", old: true }, { ts: new Date(0) });
  await warningsOf(() => single(connection, { uniqueField: "u", retention: { maxAge: "1:day" } }).addMany([]));
  assert.equal(await c.add({ u: "a" }), "t:c:2");
  await assert.rejects(c.add({ u: "a" }), error("UniqueError"));
  assert.deepEqual([await c.get("a"), await c.size(), handleOf(c).retired, await c.verify()], [{ u: "a" }, 1, 1, []]);
});

test("an item that the server dates survives its own write", async ({ connection }) => {
  const c = single(connection, { retention: { maxItems: 3 } });
  await c.addMany(range(3).map((n) => ({ n })), { ts: ({ n }) => new Date(Date.UTC(2200 + n, 0)) });
  const id = await c.add({ n: "live" });
  assert.deepEqual(await c.find("", { itemFormat: "{n}" }), ["2", "1", "live"]);
  await c.update(id, { n: "changed" });
  await Promise.all([c.add({ n: "a" }), c.add({ n: "b" })]);
  assert.deepEqual(await c.find("", { itemFormat: "{n}" }), ["2", "b", "a"]);
});

test("history can be limited, left out, and read from its end", async ({ make }) => {
  const values = async (c, options) => (await c.oldDataForUniqueValue("a", options)).map(({ value }) => value);
  const c = make({ uniqueField: "u", historyLimit: 3 });
  await c.add({ u: "a", n: 0 });
  await Promise.all(range(10).map(() => c.increment("a", "n")));
  await c.increment("a", "n", 1, { changeHistory: false });
  await c.upsert({ u: "a", n: 20 }, { changeHistory: false });
  assert.deepEqual([await values(c), await values(c, { limit: 2 }), await values(c, { limit: 0 })], [
    [7, 8, 9],
    [8, 9],
    [],
  ]);
  assert.equal((await make().definition()).historyLimit, 3);

  const long = make({ uniqueField: "u" }, "long");
  await long.add({ u: "a", n: 0 });
  await Promise.all(range(4500).map(() => long.increment("a", "n")));
  assert.deepEqual([await values(long), await values(long, { limit: 2500 })], [range(4500), range(4500).slice(2000)]);
});

test("a comparison works on a field with any number of values", async ({ make }) => {
  const c = make({ indexFields: "ms, name" });
  const item = (n) => ({ ms: n / 4, name: `n${n}` });
  await c.addMany(range(10_500).map(item), { ts: ({ ms }) => new Date(ms * 4000) });
  const live = c.tail("ms:>=0", { itemFormat: "{ms}" });
  await c.add(item(10_500));
  assert.equal((await live.next()).value, "2625");
  await live.return();
  assert.deepEqual([await c.count("ms:>=100", { since: "1m" }), await c.count("ms:>=100"), await c.count("name:>n")], [
    1,
    10_101,
    10_501,
  ]);
  const buckets = await c.histogram("ms:>=100, ms:<2600", { bucket: "100s", end: new Date(10_399_000), tsTz: "UTC" });
  assert.deepEqual(buckets.map(({ count }) => count), Array(100).fill(100));
  assert.equal(await c.deleteWhere("ms:>1"), 10_496);
});

test("deleteWhere ends, and spares what is added meanwhile, however fast that comes", async ({ make, connection, url }) => {
  const c = make({ indexFields: "k" });
  await c.addMany(range(1000).map(() => ({ k: 1 })));
  await using other = await connect(url);
  const writer = new Collection("t", "c", { connection: other });
  let added = 0;
  const flood = async () => {
    assert.ok(added < 100_000, "it does not end");
    added += 700;
    await writer.addMany(range(700).map(() => ({ k: 1 })));
  };
  assert.equal(await interleaved(connection, flood, () => c.deleteWhere("k:1")), 1000);
  assert.equal(await c.size(), added);
});

test("an increment keeps its place among calls, and spells any sum as an add would", async ({ make }) => {
  const c = make({ indexFields: "x" });
  const id = await c.add({ x: 0 });
  await Promise.all([c.increment(id, "x", 0.00001), c.update(id, { x: 5 })]);
  assert.deepEqual(await c.get(id), { x: 5 });

  const edges = [
    5e-324,
    1e-7,
    1.5e-7,
    1e-6,
    1e21,
    1.5e21,
    123456789012345680000,
    2 ** 53,
    ...range(120).map((n) => 2 ** (n - 60)),
  ];
  const numbers = [
    ...edges,
    ...await fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 3, numRuns: 300 }),
  ];
  const ids = await c.addMany(numbers.map((x) => ({ x })));
  // What is spelled as before is no change, and so leaves no history.
  assert.deepEqual(await Promise.all(ids.map((id) => c.increment(id, "x", 0))), numbers.map((x) => x + 0));
  assert.deepEqual(
    (await Promise.all(ids.map((id) => c.oldDataForHashId(id)))).flat().filter(({ value }) => value !== 0),
    [],
  );
  await c.update(id, { x: Number.MAX_SAFE_INTEGER, y: 1e308 });
  for (const [field, by] of [["x", 1], ["y", 1e308]]) {
    await assert.rejects(c.increment(id, field, by), error("ValidationError", /exactly/));
  }
});

test("countBy breaks ties alike with and without a range, and a term is listed once", async ({ make }) => {
  const c = make({ indexFields: "k" });
  await c.addMany([..."mzaqb😀\uffff", 200, "200", "top", "top", "top"].map((k) => ({ k })));
  for (const limit of range(11)) {
    assert.deepEqual(await c.countBy("k", "", { limit }), await c.countBy("k", "", { limit, since: "1h" }));
  }
  assert.deepEqual(await c.indexFieldInfo({ limit: 6 }), [
    ["k:top", 3],
    ["k:200", 2],
    ...[..."abmq"].map((k) => [`k:${k}`, 1]),
  ]);
});

test("the end of a range takes in no later millisecond, in any year", async ({ make }) => {
  const c = make({ indexFields: "k" });
  for (const year of [1100, 2020, 2300, 3999]) {
    const ms = Date.UTC(year, 5, 1, 0, 0, 0, 1);
    await c.addMany([0, 1].map((step) => ({ step })), { ts: ({ step }) => new Date(ms + step) });
    const [start, end] = [new Date(ms), new Date(ms)];
    assert.deepEqual([await c.count("", { start, end }), await c.count("", { start, endTs: end.toISOString() })], [
      1,
      1,
    ]);
  }
});

test("an item that was read can be written back, but only over itself", async ({ make }) => {
  const c = make({ uniqueField: "u" });
  await c.addMany([{ u: "a", title: "one" }, { u: "b", title: "two" }]);
  const [found] = await c.find("u:a");
  for (const [id, title] of [[found._id, "x"], ["a", "y"]]) {
    assert.equal((await c.update(id, { ...found, title })).length, 1);
  }
  await assert.rejects(c.update("b", { _id: found._id, title: "z" }), error("ValidationError", /has the _id/));
  await assert.rejects(c.update("a", { _ts: found._ts }), error("ValidationError", /reserved/));
  assert.deepEqual(await c.get(["a", "b"]), [{ u: "a", title: "y" }, { u: "b", title: "two" }]);
});
