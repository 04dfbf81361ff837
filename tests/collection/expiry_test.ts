import { Collection } from "../../mod.ts";
import { sleep, until } from "../support/redis.ts";
import { assert, error, range, test } from "./setup.ts";

const HOUR = 3_600_000;
const DEFINITION = { uniqueField: "u", indexFields: "k", insertTs: true, ttl: true };

async function assertExpiresIn(c, id, ms) {
  assert.ok(Math.abs(await c.expiresAt(id) - Date.now() - ms) < 60_000, `${await c.expiresAt(id)}`);
}

/** Has these items expire after they are all stored, so that no write frees them. */
async function expireTogether(c, values) {
  for (let lead = 100 + values.length / 5;; lead *= 2) {
    const ttl = new Date(Date.now() + lead);
    await Promise.allSettled(values.map((u) => c.update(u, {}, { ttl })));
    if (Date.now() < ttl) return await sleep(ttl - Date.now() + 5);
    // The machine was too slow, and they are gone already.
    if (!(await c.get(values)).some(Boolean)) return;
  }
}

test("an expiry comes from the default or the write, and stays through updates", async ({ make }) => {
  const c = make({ uniqueField: "u", ttl: "1:hour" });
  const at = new Date(Date.now() + 5 * HOUR);
  await Promise.all([
    c.add({ u: 1 }),
    c.add({ u: 2 }, { ttl: null }),
    c.addMany([{ u: 3 }], { ttl: at }),
    c.upsert({ u: 4 }, { ttl: "2h" }),
  ]);
  await Promise.all([
    c.update(1, { n: 1 }),
    c.upsert({ u: 2, n: 1 }),
    c.increment(3, "n"),
    c.update(4, {}, { unset: "none" }),
  ]);
  await assertExpiresIn(c, 1, HOUR);
  await assertExpiresIn(c, 4, 2 * HOUR);
  assert.deepEqual([await c.expiresAt(2), await c.expiresAt(3), await c.expiresAt(9)], [null, at, null]);

  const before = await c.find();
  assert.deepEqual([await c.update(1, {}, { ttl: null }), await c.update(2, { n: 1 }, { ttl: at })], [[], []]);
  assert.deepEqual([await c.expiresAt(1), await c.expiresAt(2), await c.find()], [null, at, before]);
  assert.deepEqual([(await c.oldDataForUniqueValue(2)).length, await c.verify()], [1, []]);
});

test("an item without fields can expire", async ({ make }) => {
  const c = make({ ttl: "1:hour" });
  const [empty, emptied] = [await c.add({}), await c.add({ a: 1 })];
  await c.update(emptied, {}, { unset: "a" });
  await assertExpiresIn(c, emptied, HOUR);
  await c.update(empty, {}, { ttl: null });
  assert.deepEqual([await c.get(empty), await c.get(emptied), await c.verify()], [{}, {}, []]);
});

test("ttl needs the stored option, which rewrites no item and stays on", async ({ make, dump }) => {
  const old = make({ indexFields: "k" });
  const id = await old.add({ k: 1 });
  for (
    const write of [
      () => old.add({}, { ttl: "1h" }),
      () => old.update(id, {}, { ttl: null }),
      () => old.addMany([{}], { ttl: "1h" }),
    ]
  ) {
    await assert.rejects(write(), error("DefinitionError", /ttl: true/));
  }
  const items = async () => Object.entries(await dump()).filter(([key]) => !/meta$|collections$/.test(key));
  const before = await items();
  await make({ ttl: "1h" }).addMany([]);
  assert.deepEqual(await items(), before);
  await make({ indexFields: "k" }).addMany([]);
  assert.deepEqual([(await old.definition()).ttl, await old.expiresAt(id)], ["1h", null]);
  await assertExpiresIn(old, await old.add({}), HOUR);

  for (const ttl of [30, "soon", "0s", new Date(NaN)]) {
    await assert.rejects(old.add({}, { ttl }), error("ValidationError", /ttl/));
  }
  for (const ttl of [30, "soon", "0s"]) assert.throws(() => make({ ttl }), error("DefinitionError", /ttl/));
});

test("an object that was opened before ttl was added sees no expired item", async ({ make }) => {
  const old = make({ uniqueField: "u" });
  const id = await old.add({ u: 1 });
  await expireTogether(make({ uniqueField: "u", ttl: true }), [1]);
  assert.equal(await old.get(id), null);
});

// Up to 500 expired items are subtracted from a count, and more are walked past.
for (const size of [9, 2400]) {
  test(`of ${size} items, those that have expired are gone for every call and leave nothing`, async ({ make, dump, keys }) => {
    const c = make(DEFINITION);
    const doomed = range(size).filter((u) => u % 3 !== 0);
    const ids = await c.addMany(range(size).map((u) => ({ u, k: u % 3 === 2 ? "doomed" : "both", n: 0 })), {
      ts: ({ u }) => new Date(u),
    });
    await c.update(1, { n: 1 });
    await c.get([1, 2]);
    await c.getStats();
    await expireTogether(c, doomed);

    const left = size / 3;
    const answers = {
      size: [c.size(), left],
      count: [c.count("k:both", { endTs: "2100", insertTs: true }), left],
      negated: [c.count("k:!both"), 0],
      countBy: [c.countBy("k"), [["both", left]]],
      histogram: [c.histogram("", { bucket: "1:day" }).then((buckets) => buckets.map(({ count }) => count)), [left]],
      get: [c.get(ids[1]), null],
      several: [c.get([0, 1, ids[2]], "u"), [{ u: 0 }, null, null]],
      byUnique: [c.find("u:1"), []],
      find: [c.find("", { itemFormat: "{u}", desc: false, offset: 1, limit: 2 }), ["3", "6"]],
      last: [c.last("u"), { u: size - 3 }],
      random: [c.random("k:doomed"), null],
      scan: [Array.fromAsync(c.scan()).then(({ length }) => length), left],
      history: [c.oldDataForUniqueValue(1), []],
      expiry: [c.expiresAt(1), null],
      delete: [c.delete(ids[size - 1]), false],
      update: [c.update(size - 2, { n: 2 }, { ttl: null }).catch(({ name }) => name), "NotFoundError"],
      updateWhere: [c.updateWhere("k:doomed", { n: 2 }), []],
    };
    for (const [name, [answer, right]] of Object.entries(answers)) assert.deepEqual(await answer, right, name);

    await until("all is freed", async () => (await c.size(), !(await keys()).some((key) => key.endsWith(":expires"))));
    const content = await dump();
    assert.deepEqual(Object.keys(content).filter((key) => /doomed|history/.test(key)), []);
    assert.deepEqual(Object.keys(content).filter((key) => /\}:\d+$/.test(key)).length, left);
    assert.deepEqual([
      Object.keys((await c.getStats()).counts).filter((id) => id === ids[1] || id === ids[2]),
      await c.verify(),
    ], [[], []]);
  });
}

test("the unique value of an expired item is free, and nothing of it is inherited", async ({ make }) => {
  const c = make(DEFINITION);
  const old = await c.addMany(range(600).map((u) => ({ u, old: true })));
  await expireTogether(c, range(600));
  const fresh = await Promise.all([c.add({ u: 599 }), c.upsert({ u: 598 })]);
  assert.deepEqual([fresh.filter((id) => old.includes(id)), await c.get([598, 599])], [[], [{ u: 598 }, { u: 599 }]]);
  assert.deepEqual([await c.expiresAt(598), await c.size(), await c.verify()], [null, 2, []]);
});

test("expired items do not push live ones past maxItems", async ({ connection }) => {
  const c = new Collection("t", "c", { connection, ...DEFINITION, retention: { maxItems: 300 } });
  await c.addMany(range(300).map((u) => ({ u })));
  await expireTogether(c, range(300).slice(1));
  await Promise.all([c.add({ u: "a" }), c.update(0, { n: 1 })]);
  assert.deepEqual(await c.allUniqueValues(), [0, "a"]);
});

test("verify reports a damaged expiry, and reindex mends it", async ({ connection, call }) => {
  const c = new Collection("t", "c", { connection, ttl: "1h" });
  await Promise.all([c.add({}), c.add({}, { ttl: null })]);
  await call("DEL", "{t:c}:expires");
  await call("ZADD", "{t:c}:expires", "9000000000000000", "000002");
  assert.equal((await c.verify()).length, 2);
  await c.reindex();
  await assertExpiresIn(c, "t:c:1", HOUR);
  assert.deepEqual([await c.expiresAt("t:c:2"), await c.verify()], [null, []]);
});
