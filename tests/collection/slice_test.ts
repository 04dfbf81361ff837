import { Collection } from "../../mod.ts";
import { assert, error, test } from "./setup.ts";

test("find takes small whole numbers in start and end as positions", async ({ connection }) => {
  const c = new Collection("t", "c", { connection });
  await c.addMany(Array.from({ length: 40 }, (_, n) => ({ n })), { ts: ({ n }) => new Date(n * 1000) });
  const found = async (options) => (await c.find("", options)).map(({ n }) => n);
  assert.deepEqual(await found({ start: 1, end: 4 }), [38, 37, 36]);
  assert.deepEqual(await found({ start: 38 }), [1, 0]);
  assert.deepEqual(await found({ start: new Date(5000), end: 2 }), [5, 6]);
  assert.deepEqual(await found({ start: 0, end: 30, limit: 1, desc: false }), [0]);
  assert.deepEqual([(await found({ end: 30 })).length, await found({ start: 5, end: 2 })], [30, []]);
  for (const start of [20240115, 1705320000, -1, 0.5]) await assert.rejects(found({ start }), error("QueryError"));
});

test("topValuesForIndex gives values with the same count in ascending order", async ({ connection }) => {
  const c = new Collection("t", "c", { indexFields: "k", connection });
  await c.addMany([..."bca"].map((k) => ({ k })));
  assert.deepEqual(await c.topValuesForIndex("k"), [["a", 1], ["b", 1], ["c", 1]]);
});
