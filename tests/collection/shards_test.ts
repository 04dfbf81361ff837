import { shardTags } from "../../lib/collection/storage/sharding.ts";
import { addWithCheckpoint, describeShards, handleOf, readCheckpoint } from "../../lib/internal.ts";
import { databaseOf } from "../../lib/redis/connection.ts";
import { slotOf } from "../../lib/redis/slot.ts";
import { Collection } from "../../mod.ts";
import { afterCalls } from "../faults/interrupt.ts";
import { assert, error, range, test } from "./setup.ts";

const open = (connection, options = {}, name = "c") => new Collection("t", name, { connection, ...options });
const sizes = async (c) => (await describeShards(handleOf(c))).map(({ size }) => size);

Deno.test("the shards' slots are evenly spaced", () => {
  for (const [name, count] of [["t:c", 2], ["журнал:é", 12], ["t:c", 1024]]) {
    const slots = shardTags(name, count).map((tag) => slotOf(`{${tag}}:`)).sort((a, b) => a - b);
    const gaps = slots.map((slot, i) => (slots[i + 1] ?? slots[0] + 16384) - slot);
    assert.ok(gaps.every((gap) => Math.abs(gap - 16384 / count) < 1));
  }
});

test("adds spread evenly, however they come", async ({ connection }) => {
  const c = open(connection, { shards: 5 });
  const ids = [
    ...await c.addMany(range(1003).map((n) => ({ n }))),
    ...await Promise.all(range(52).map((n) => c.add({ n }))),
  ];
  for (const n of range(5)) ids.push(await c.add({ n }));
  assert.deepEqual([await sizes(c), new Set(ids).size], [Array(5).fill(212), 1060]);
  assert.deepEqual((await c.get(ids.slice(0, 1003))).map(({ n }) => n), range(1003));

  const unique = open(connection, { shards: 4, uniqueField: "u" }, "unique");
  await unique.addMany(range(4000).map((n) => ({ u: `user${n}@example.com` })));
  assert.ok((await sizes(unique)).every((size) => Math.abs(size - 1000) < 100));
});

test("the number of shards is fixed, and so is the unique field", async ({ connection }) => {
  await open(connection, { shards: 3, uniqueField: "u" }).add({ u: 1, v: 1 });
  await open(connection, { indexFields: "k" }, "whole").add({});
  for (const c of [open(connection, { shards: 4 }), open(connection, { shards: 2 }, "whole")]) {
    for (const act of [() => c.size(), () => c.add({})]) {
      await assert.rejects(act(), error("DefinitionError", /rh backup/));
    }
  }
  await assert.rejects(
    open(connection, { uniqueField: "v" }).reindex(),
    error("DefinitionError", /rh backup.*rh restore/),
  );
  assert.deepEqual(await open(connection).definition(), { uniqueField: "u", shards: 3 });
  for (const shards of [1, 1025, 2.5, "3"]) {
    assert.throws(() => open(connection, { shards }), error("DefinitionError", /2 to 1024/));
  }
});

test("addMany stores all before the first bad item and none after it", async ({ connection }) => {
  for (const [name, options, bad] of [["a", { uniqueField: "u" }, { u: 3 }], ["b", { indexFields: "k" }, { k: [] }]]) {
    const c = open(connection, { shards: 5, ...options }, name);
    const failure = await c.addMany(range(100).map((u) => u === 47 ? bad : { u })).catch((error) => error);
    assert.deepEqual([failure.index, (await c.find("", { limit: null })).map(({ u }) => u).sort((a, b) => a - b)], [
      47,
      range(47),
    ]);
  }
});

test("far offsets and positions are exact, among equal times too", async ({ connection }) => {
  const c = open(connection, { shards: 7, indexFields: "k" });
  await c.addMany(range(4000).map((n) => ({ n, k: n % 4 > 0 })), {
    ts: ({ n }) => new Date(n > 1500 && n < 2600 ? 1500 : n),
  });
  for (const desc of [false, true]) {
    const all = await c.find("k:true", { desc, limit: null, itemFormat: "{n}" });
    for (const offset of [0, 499, 501, 1200, 1700, 2995, 3000, 9000]) {
      assert.deepEqual(
        await c.find("k:true", { desc, offset, limit: 9, itemFormat: "{n}" }),
        all.slice(offset, offset + 9),
      );
    }
  }
  assert.deepEqual([await c.getByPosition(1000), await c.getByPosition(-1001)], [{ n: 2999, k: true }, {
    n: 1000,
    k: false,
  }]);
  assert.deepEqual(await c.find("k:none", { offset: 600 }), []);
});

test("random is uniform though the shards are not", async ({ connection }) => {
  const c = open(connection, { shards: 2, indexFields: "k", stats: false });
  await c.addMany(range(18).map((n) => ({ n, k: n <= 9 })));
  const draws = await Promise.all(range(1000).map(() => c.random("k:true")));
  const alone = draws.filter(({ n }) => n === 9).length;
  assert.ok(alone > 45 && alone < 165, `${alone} of 1000, where a tenth is expected`);
});

test("maxItems is divided among the shards", async ({ connection }) => {
  const c = open(connection, { shards: 5, retention: { maxItems: 12 } });
  await c.addMany(range(100).map((n) => ({ n })));
  assert.deepEqual(await sizes(c), [3, 3, 2, 2, 2]);
  assert.ok((await c.find()).every(({ n }) => n >= 85));
});

for (const step of range(8)) {
  test(`a change of definition that stops after ${step + 1} steps is finished by the next client`, async ({ connection, call }) => {
    await open(connection, { shards: 5, indexFields: "a" }).addMany(range(20).map((n) => ({ a: 1, b: n % 2 })));
    const database = databaseOf(connection);
    const run = database.run;
    let left = step + 1;
    database.run = (script, ...rest) =>
      script.changes && left-- <= 0 ? Promise.reject(new Error("killed")) : run.call(database, script, ...rest);
    await open(connection, { indexFields: "b", historyLimit: 7 }).addMany([]).catch(() => {});
    database.run = run;

    const next = open(connection);
    assert.deepEqual([await next.count("b:1"), await next.verify()], [10, []]);
    for (const tag of shardTags("t:c", 5)) {
      const { historyLimit, spreading } = JSON.parse(await call("HGET", `{${tag}}:meta`, "layout"));
      assert.deepEqual([historyLimit, spreading], [7, undefined]);
    }
  });
}

test("a clearing that was interrupted is finished on every shard", async ({ connection, keys }) => {
  const c = open(connection, { shards: 5 });
  await c.addMany(range(20).map((n) => ({ n })));
  afterCalls(databaseOf(connection), 1, () => Promise.reject(new Error("killed")), (script) => script.changes);
  await assert.rejects(c.clearKeyspace(), /killed/);
  assert.deepEqual([await c.size(), await open(connection).count()], [0, 0]);
  await open(connection).clearKeyspace();
  assert.deepEqual(await keys(), []);
});

test("objects follow a collection that is made again with other shards", async ({ connection }) => {
  const stale = range(4).map(() => open(connection));
  for (const shards of [undefined, 3, 5, 5, undefined]) {
    await open(connection).clearKeyspace();
    const c = open(connection, { shards, uniqueField: "u" });
    await c.addMany(range(30).map((u) => ({ u })));
    assert.deepEqual([await stale[0].count(), (await Array.fromAsync(stale[1].scan())).length], [30, 30]);
    await Promise.all(range(30).map((u) => stale[2].upsert({ u, n: 1 })));
    await stale[3].addMany(range(40).map((u) => ({ u })), { onError: () => {} });
    assert.deepEqual([await c.size(), (await c.get(range(40))).filter(Boolean).length, await c.verify()], [40, 40, []]);
  }
});

test("a call that asks a shard directly also follows a collection that was made again", async ({ connection }) => {
  const options = { shards: 3, uniqueField: "u" };
  const schema = { "~standard": { validate: (value) => ({ value }) } };
  const [checker, writer] = [open(connection, options), open(connection, { ...options, schema })];
  await Promise.all([checker.add({ u: 1 }), writer.add({ u: 2 })]);
  await open(connection).clearKeyspace();
  await open(connection, options).add({ u: 3 });
  assert.deepEqual(await checker.verify(), []);
  assert.deepEqual(await checker.get(await writer.upsert({ u: 3, n: 1 })), { u: 3, n: 1 });
});

test("the loss of the first shard's definition loses no item", async ({ connection, call }) => {
  const options = { shards: 3, uniqueField: "u", indexFields: "k" };
  await open(connection, options).addMany(range(30).map((u) => ({ u, k: 1 })));
  await call("DEL", "{t:c}:meta");
  const c = open(connection, options);
  await c.reindex();
  await c.addMany(range(10).map((n) => ({ u: 30 + n, k: 1 })));
  assert.deepEqual([await c.count("k:1"), await c.verify()], [40, []]);
});

test("a checkpoint is stored once, and the furthest is found", async ({ connection }) => {
  const c = open(connection, { shards: 3 });
  const step = (serial) =>
    addWithCheckpoint(handleOf(c), [{ serial }], { name: "f", serial, text: `at ${serial}` }, {});
  for (const serial of range(5)) assert.deepEqual([(await step(serial)).length, await step(serial)], [1, undefined]);
  assert.deepEqual([await readCheckpoint(handleOf(c), "f"), await c.size()], [{ serial: 4, text: "at 4" }, 5]);
});
