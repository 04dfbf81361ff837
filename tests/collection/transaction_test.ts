import { z } from "zod";
import { connect, transaction } from "../../mod.ts";
import { onCluster } from "../support/redis.ts";
import { tuned, watch } from "./columns/setup.ts";
import {
  assert,
  error,
  keyOf,
  prefixes,
  range,
  SHARDS,
  test as everywhere,
  testOneShard,
  testOrdinary,
} from "./setup.ts";

/** Most transactions here span collections, which a Cluster refuses. */
const test = onCluster ? (name) => Deno.test({ name, ignore: true, fn() {} }) : everywhere;
const unsharded = onCluster ? test : testOneShard("it has no unique indexes");
const failure = (name, step, message = /./) => ({ name, step, message });

async function shop(make, more = {}) {
  const products = make({ uniqueField: "sku", indexFields: "stock", feed: "1:day", ...more }, "product");
  const users = make({ uniqueField: "name", rx: { plan: "free|pro" }, insertTs: true, ttl: true }, "user");
  const orders = make({ indexFields: "user", feed: "1:day" }, "order");
  await Promise.all([products.add({ sku: "A", stock: 5 }), users.add({ name: "ada" }), orders.addMany([])]);
  return { products, users, orders };
}

test("the steps are applied together in one script, and give their results in order", async ({ make, connection }) => {
  const { products, users, orders } = await shop(make);
  const [productId, doomed] = [await products.getHashIdForUniqueValue("A"), await orders.add({ user: "kim" })];
  const { calls } = watch(connection);
  const results = await transaction()
    .increment(products, "A", "stock", -2, { min: 0 })
    .check(users, "ada", { blocked: null })
    .add(orders, { user: "ada", at: new Date(0) })
    .update(products, productId, { sold: true })
    .upsert(users, { name: "kim" }, { ttl: new Date("2100-01-01") })
    .delete(orders, doomed)
    .delete(users, "nobody")
    .add(orders, {}, { ts: new Date(5000) })
    .commit();
  assert.deepEqual(calls.map(({ name }) => name).filter((name) => name !== "record"), ["transaction"]);
  const [[order], [empty]] = [await orders.find("user:ada"), await orders.find("user:null")];
  const kim = await users.getHashIdForUniqueValue("kim");
  assert.deepEqual(results, [3, undefined, order._id, [`${productId} sold: null | true`], kim, true, false, empty._id]);
  assert.deepEqual([order.at, empty._ts, await users.expiresAt(kim)], [
    new Date(0),
    19700101000005,
    new Date("2100-01-01"),
  ]);
  assert.deepEqual([await products.count("stock:3"), await orders.size()], [1, 2]);
  for (const c of [products, users, orders]) assert.deepEqual(await c.verify(), []);
  assert.deepEqual(await transaction().commit(), []);
});

test("a step sees the earlier ones", async ({ make }) => {
  const c = make({ uniqueField: "u", indexFields: "n", insertTs: true, ttl: true });
  const twin = make();
  const first = await c.add({ u: "old", n: 1 });
  const results = await transaction()
    .check(c, "new", null).add(c, { u: "new", n: 1 }).increment(twin, "new", "n").increment(c, "new", "n")
    .check(c, "new", { n: 3 }).upsert(c, { u: "new", m: 1 }).update(c, "new", {}, { unset: "m", expect: { m: 1 } })
    .delete(c, "old").check(c, first, null).delete(c, "old").upsert(c, { u: "old", n: 9 })
    .add(c, { u: "brief" }).delete(c, "brief")
    .add(c, { u: "expired" }, { ttl: new Date(0) }).check(c, "expired", null).add(c, { u: "expired", n: 7 })
    .commit();
  assert.deepEqual([results[2], results[3], results[5], results[7], results[9]], [2, 3, results[1], true, false]);
  assert.notEqual(results[10], first);
  assert.deepEqual(await c.get(["new", "old", "brief", "expired"]), [{ u: "new", n: 3 }, { u: "old", n: 9 }, null, {
    u: "expired",
    n: 7,
  }]);
  const history = (await c.oldDataForUniqueValue("new")).map(({ field, value }) => [field, value]);
  assert.deepEqual([history, await c.verify()], [[["n", 1], ["n", 2], ["m", null], ["m", 1]], []]);
  await assert.rejects(transaction().add(c, { u: 1 }).add(c, { u: "1" }).commit(), failure("UniqueError", 1));
  await assert.rejects(transaction().delete(c, "new").update(c, "new", {}).commit(), failure("NotFoundError", 1));
});

unsharded("two items can swap the values of a unique index", async ({ make }) => {
  const c = make({ uniqueIndexes: "seat" });
  const [a, b] = await c.addMany([{ seat: 1 }, { seat: 2 }]);
  await transaction().update(c, a, { seat: null }).update(c, b, { seat: 1 }).update(c, a, { seat: 2 }).commit();
  assert.deepEqual([await c.get([a, b]), await c.verify()], [[{ seat: 2 }, { seat: 1 }], []]);
  const twice = transaction().update(c, a, { seat: 3 }).add(c, { seat: "3" });
  await assert.rejects(twice.commit(), { ...failure("UniqueError", 1), field: "seat" });
  await transaction().update(c, a, { seat: 3 }).delete(c, a).add(c, { seat: 3 }).add(c, { seat: 2 }).commit();
  assert.deepEqual(await c.verify(), []);
});

test("every way for a step to fail leaves the database as it was", async ({ make, dump, call }) => {
  const { products, users, orders } = await shop(make, { stats: false });
  const typed = make({ uniqueField: "u", schema: z.object({ n: z.number().max(5) }), rx: { code: "\\d" } }, "typed");
  const patterned = make({ rx: { code: "\\d" } }, "patterned");
  const packed = make({ packed: true, indexFields: "k" }, "packed");
  const [coded] = await Promise.all([patterned.add({ code: 9 }), typed.add({ u: 1, n: 5 }), packed.size()]);
  const [old] = await orders.addMany([{ user: "kim", big: "x".repeat(9 << 20) }]);
  await users.add({ name: "expired" }, { ttl: "0.001s" });
  for (const prefix of prefixes("t:order")) await call("SET", `${prefix}ts:user.1:"wrong"`, "x");
  const before = await dump();

  const ways = [
    ["ValidationError", /must match/, (tx) => tx.add(users, { name: "x", plan: "gold" })],
    ["ValidationError", /must match/, (tx) => tx.increment(patterned, coded, "code")],
    ["ValidationError", /schema refuses/, (tx) => tx.add(typed, { u: 2, n: 6 })],
    ["ValidationError", /schema refuses/, (tx) => tx.increment(typed, 1, "n")],
    ["ValidationError", /schema refuses/, (tx) => tx.update(typed, 1, {}, { unset: "n" })],
    ["ValidationError", /schema refuses/, (tx) => tx.upsert(typed, { u: 2 })],
    ["ValidationError", /below the min/, (tx) => tx.increment(products, "A", "stock", -5, { min: 0 })],
    ["ValidationError", /only a number/, (tx) => tx.increment(products, "A", "sku")],
    ["ValidationError", /cannot change/, (tx) => tx.update(products, "A", { sku: "B" })],
    ["ValidationError", /is indexed/, (tx) => tx.add(orders, { user: [] })],
    ["ValidationError", /holds a function/, (tx) => tx.add(orders, { f() {} })],
    ["ValidationError", /unknown option "mn".*"min"/, (tx) => tx.increment(products, "A", "stock", 1, { mn: 0 })],
    ["ValidationError", /takes a Collection/, (tx) => tx.add("t:order", {})],
    ["ValidationError", /or null/, (tx) => tx.check(users, "ada")],
    ["ValidationError", /no operators/, (tx) => tx.check(products, "A", { stock: { gte: 1 } })],
    ["UniqueError", /already has "ada"/, (tx) => tx.add(users, { name: "ada" })],
    ["NotFoundError", /no item "B"/, (tx) => tx.update(products, "B", {})],
    ["ConflictError", /is 4, not the expected 5/, (tx) => tx.check(products, "A", { stock: 5 })],
    ["ConflictError", /no item "kim"/, (tx) => tx.check(users, "kim", {})],
    ["ConflictError", /expects to be absent/, (tx) => tx.check(users, "ada", null)],
    ["ConflictError", /not the expected/, (tx) => tx.update(users, "ada", { a: 1 }, { expect: { plan: "free" } })],
    ["LimitError", /1 KiB/, (tx) => tx.add(orders, { user: "x".repeat(1025) })],
    ["LimitError", /16 MiB/, (tx) => tx.update(orders, old, { more: "x".repeat(9 << 20) })],
    ["DefinitionError", /no items that expire/, (tx) => tx.add(orders, {}, { ttl: "1s" })],
    ["DefinitionError", /needs a uniqueField/, (tx) => tx.upsert(orders, {})],
    ["DefinitionError", /declared with "other"/, (tx) => tx.add(make({ uniqueField: "other" }, "user"), {})],
    ["DefinitionError", /is packed/, (tx) => tx.delete(packed, "t:packed:1")],
    ["DefinitionError", /is packed/, (tx) => tx.add(packed, {}, { ttl: "1s" })],
    ["ValidationError", /is indexed/, (tx) => tx.add(packed, { k: [] })],
    ["RedisHelperError", /wrong type/, (tx) => tx.add(orders, { user: "wrong" })],
  ];
  for (const [name, message, fail] of ways) {
    const sound = transaction().increment(products, "A", "stock", -1).add(packed, { k: 1 })
      .add(users, { name: "expired" }).update(users, "ada", { plan: "pro" });
    await assert.rejects(fail(sound).delete(orders, old).commit(), failure(name, 4, message));
  }
  const after = await dump();
  for (const content of [before, after]) delete content["redis-helper:collections"];
  assert.deepEqual(after, before);
  assert.deepEqual(await Array.fromAsync(products.changes({ from: "start", wait: false }), ({ op }) => op), ["add"]);
});

test("a schema judges the item as each step leaves it, even beside other writers", async ({ make, connection }) => {
  const schema = z.object({ low: z.number(), high: z.number() }).refine(({ low, high }) => low <= high);
  const [c, other] = [make({ uniqueField: "u", schema }), make()];
  await transaction().add(c, { u: 1, low: 0, high: 1 }).increment(c, 1, "high").increment(c, 1, "low", 2).commit();
  const wrongOrder = transaction().increment(c, 1, "low").increment(c, 1, "high").delete(c, 1).update(c, 1, {});
  await assert.rejects(wrongOrder.commit(), failure("ValidationError", 0));

  await c.update(1, { low: 0 });
  let sent = 0;
  watch(connection, (name) => name === "transaction" && ++sent === 2 && other.update(1, { high: 0 }));
  await assert.rejects(transaction().increment(c, 1, "low").commit(), failure("ValidationError", 0));
  await other.update(1, { high: 7 });
  const results = await Promise.allSettled(range(10).map(() => transaction().increment(c, 1, "low").commit()));
  assert.deepEqual(results.flatMap(({ value }) => value ?? []).sort(), [1, 2, 3, 4, 5, 6, 7]);
});

test("a packed collection takes adds, which are packed and retained as any others", async ({ make, keys }) => {
  using _ = tuned({ blockItems: 32 });
  const [log, counter] = [
    make({ packed: true, indexFields: "k", retention: { maxItems: 40 * SHARDS } }, "log"),
    make(),
  ];
  const [id, count] = [await counter.add({}), 100 * SHARDS];
  for (const n of range(count)) {
    const [added, sum] = await transaction().add(log, { n, k: n % 2 }).increment(counter, id, "n").commit();
    if (n % 20 === 0) assert.deepEqual([await log.get(added), sum], [{ n, k: n % 2 }, n + 1]);
  }
  assert.ok((await keys()).some((key) => key.includes("}:block:")));
  const size = await log.size();
  assert.ok(size >= 40 * SHARDS && size < count, `${size} are kept`);
  assert.deepEqual([(await log.find("k:1"))[0].n, await log.verify()], [count - 1, []]);
});

testOrdinary("a packed collection drops whole blocks", test)(
  "a transaction has at most 1,000 steps, and the retention follows it",
  async ({ make }) => {
    const c = make({ indexFields: "k", retention: { maxItems: 10 * SHARDS } });
    const tx = transaction();
    for (const n of range(1000)) tx.add(c, { k: n % 3 });
    assert.equal(new Set(await tx.commit()).size, 1000);
    assert.deepEqual([await c.size(), await c.verify()], [10 * SHARDS, []]);
    await assert.rejects(tx.add(c, {}).commit(), failure("LimitError", 1000, /at most 1000 steps/));
  },
);

test("it keeps its place among the calls, and takes its data when the step is added", async ({ make }) => {
  const { products, orders } = await shop(make);
  await transaction().check(products, "A", {}).check(orders, "t:order:1", null).commit();
  const data = { user: "ada" };
  const tx = transaction().increment(products, "A", "stock", -10, { min: 0 }).add(orders, data);
  data.user = "kim";
  const calls = [
    products.update("A", { stock: 10 }),
    tx.commit(),
    products.increment("A", "stock"),
    orders.count("user:ada"),
  ];
  assert.deepEqual((await Promise.all(calls)).slice(2), [1, 1]);
});

test("it makes a collection that was cleared again, unless it only deletes and checks", async ({ make, keys }) => {
  const c = make({ uniqueField: "u" });
  await c.add({ u: 1 });
  await make().clearKeyspace();
  assert.deepEqual([await transaction().delete(c, 1).check(c, 1, null).commit(), await keys()], [
    [false, undefined],
    [],
  ]);
  await c.add({ u: 1 });
  await make().clearKeyspace();
  const [id] = await transaction().add(c, { u: 1 }).commit();
  assert.ok((await keys()).includes(keyOf(id)));
  assert.equal((await c.definition()).uniqueField, "u");
});

everywhere("the collections must share a connection", async ({ make, url, keys }) => {
  await using connection = await connect(url);
  const apart = transaction().add(make(), {}).add(make({ connection }, "other"), {});
  await assert.rejects(apart.commit(), error("ValidationError", /share a connection, and t:c and t:other do not/));
  assert.deepEqual(await keys(), []);
});
