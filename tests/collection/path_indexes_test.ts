/** Index and unique fields that are paths into nested values. */
import * as fc from "fast-check";
import { encodeValue } from "../../lib/collection/item/values.ts";
import { linkScript } from "../../lib/collection/storage/link.ts";
import { files } from "../../lib/collection/storage/lua.gen.ts";
import { valueAtPath } from "../../lib/input/paths.ts";
import { TINY, tuned } from "./columns/setup.ts";
import { assert, error, keyOf, prefixes, range, test, testOneShard } from "./setup.ts";

test("an index on a path follows the nested value", async ({ make }) => {
  const c = make({ indexFields: "res.status", insertTs: true });
  const id = await c.add({ res: { status: 200 } });
  await c.addMany([{ res: { status: 200, at: new Date(0) } }, { res: 5 }, { res: { status: [1] } }]);
  const counts = () => Promise.all([200, 418, null].map((status) => c.count({ "res.status": status })));
  assert.deepEqual(await counts(), [2, 0, 1]);
  await c.update(id, { res: { status: 418 } });
  assert.deepEqual([await counts(), await c.get(id)], [[1, 1, 1], { res: { status: 418 } }]);
  await c.update(id, { "res.status": 200 });
  assert.deepEqual([await counts(), await c.verify()], [[2, 0, 1], []], "a field of that very name comes first");
  await c.update(id, {}, { unset: "res.status" });
  assert.deepEqual(await counts(), [1, 1, 1]);
  await c.update(id, {}, { unset: "res" });
  assert.deepEqual(await counts(), [1, 0, 2]);
  await c.deleteWhere("res.status:200");
  assert.deepEqual([await counts(), await c.verify()], [[0, 0, 2], []]);
});

for (const prefer of ["index", "blocks"]) {
  test(`terms on a path agree with each other on the route "${prefer}"`, async ({ make }) => {
    using _ = tuned({ ...TINY, prefer });
    const c = make({ indexFields: "k, a.b" });
    await c.addMany([...range(60).map((n) => ({ k: n % 20, a: { b: n % 6 } })), { k: 0, a: [{ b: 0 }] }, { k: 0 }]);
    const wanted = { k: 0, "a.b": [0, 1, 2, 3, 5] };
    assert.deepEqual([await c.count(wanted), (await c.find(wanted)).length], [2, 2]);
    assert.deepEqual(await c.aggregate("count", { k: 0, "a.b": { not: 0 } }), { count: 4 });
    const counts = new Map(await c.countBy("a.b", "k:0"));
    assert.deepEqual([0, 2, 4, null].map((value) => counts.get(value)), [1, 1, 1, 1]);
  });
}

test("a unique field can be a path", async ({ make }) => {
  const schema = { "~standard": { validate: (value) => ({ value }) } };
  const c = make({ uniqueField: "user.id" });
  const ids = await c.addMany(range(10).map((id) => ({ user: { id } })));
  await assert.rejects(c.add({ user: { id: 3 } }), { name: "UniqueError", field: "user.id" });
  await assert.rejects(c.add({ user: {} }), error("ValidationError", /every item needs/));
  await assert.rejects(c.update(3, { user: { id: 30 } }), error("ValidationError", /cannot change/));
  for (const each of [c, make({ schema })]) assert.equal(await each.upsert({ user: { id: 3, name: "Ada" } }), ids[3]);
  assert.deepEqual(await c.get(3), { user: { id: 3, name: "Ada" } });
  assert.deepEqual(await c.recentUniqueValues({ limit: 1 }), [3]);
  await c.delete(3);
  await c.add({ user: { id: 3 } });
  assert.deepEqual(await c.verify(), []);
});

testOneShard("it has no unique indexes")("a unique index can be a path", async ({ make }) => {
  const c = make({ uniqueIndexes: "contact.email" });
  const [ada, kim] = await c.addMany([{ contact: { email: "a" } }, { contact: { email: "k" } }]);
  await assert.rejects(c.update(kim, { contact: { email: "a" } }), { field: "contact.email" });
  await assert.rejects(c.add({ contact: { email: ["a"] } }), error("ValidationError"));
  await c.update(ada, { contact: {} });
  await c.update(kim, { contact: { email: "a" } });
  assert.deepEqual(await c.verify(), []);
});

test("an index that an earlier version built without the nested values gets them", async ({ make, call }) => {
  const ids = await make({ indexFields: "a.b" }).addMany(range(30).map(() => ({})));
  for (const [n, id] of ids.entries()) if (n % 3 > 0) await call("HSET", keyOf(id), "a", `{"b":${n % 3}}`);
  for (const key of prefixes().map((prefix) => `${prefix}meta`)) {
    await call("HSET", key, "layout", (await call("HGET", key, "layout")).replace(',"nested":true', ""));
  }
  const c = make();
  await Promise.all([c.update(ids[1], { a: { b: 2 } }), c.delete(ids[2]), c.update(ids[4], { other: 1 })]);
  assert.deepEqual(await Promise.all([1, 2, null].map((b) => c.count({ "a.b": b }))), [9, 10, 10]);
  assert.deepEqual(await c.verify(), []);
});

test("a flat copy that an earlier import stored changes with its nested value", async ({ make }) => {
  const c = make({ indexFields: "res.status" });
  const imported = { res: { status: 200 }, "res.status": 200 };
  const [first, second, third, own] = await c.addMany([imported, imported, imported, { ...imported, "res.status": 1 }]);
  await c.updateWhere("", { res: { status: 418 } }, { limit: 4 });
  await c.update(second, { res: "none" });
  await c.update(third, { ...await c.get(third), res: { status: 500 } });
  assert.deepEqual(await c.get([first, second, third, own]), [
    { res: { status: 418 }, "res.status": 418 },
    { res: "none" },
    { res: { status: 500 }, "res.status": 500 },
    { res: { status: 418 }, "res.status": 1 },
  ]);
  assert.deepEqual([await c.count("res.status:200"), await c.count("res.status:418"), await c.verify()], [0, 1, []]);
});

test("verify sees a flat copy that was left behind, and reindex mends it", async ({ make }) => {
  // Without the index, an update leaves the copy alone, as an earlier version did.
  const id = await make().add({ res: { status: 200 }, "res.status": 200 });
  await make().update(id, { res: { status: 418 } });
  const c = make({ indexFields: "res.status" });
  assert.equal(await c.count("res.status:200"), 1);
  assert.deepEqual(await c.verify(), [`${keyOf(id)}: the item has an outdated flat copy of res.status (${id})`]);
  await c.reindex();
  assert.deepEqual([await c.count("res.status:418"), await c.count("", { filter: "res.status:418" })], [1, 1]);
  assert.deepEqual([(await c.oldDataForHashId(id)).at(-1).value, await c.verify()], [200, []]);
});

testOneShard("it calls a script of its own")("a script finds at a path what a filter finds", async ({ call }) => {
  const main = 'return require("paths").find(ARGV[1], function(name) return name == "a" and ARGV[2] end)';
  const script = await call("SCRIPT", "LOAD", linkScript({ ...files, "main.lua": main }, "main"));
  const key = fc.constantFrom("b", "b", "0", "1", "b.b", "01", '<"\\\n', "__proto__", "é");
  const texts = fc.constantFrom("", "<a>", '\\"\\\\u0041', "\u2028\0\x1f\x7f", "\ud800", "😀", "null");
  const scalar = fc.oneof(fc.double(), fc.integer(), texts, fc.constantFrom(null, true, false, -0));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      scalar,
      fc.constantFrom(new Date(0), 5n, undefined),
      fc.array(tie("value"), { maxLength: 2 }),
      tie("object"),
      tie("object"),
    ),
    object: fc.dictionary(key, tie("value"), { minKeys: 1, maxKeys: 5 }),
  }));
  const looped = [{ b: 1 }];
  looped.push(looped);
  const sparse = Object.assign([], { 1: { b: 2 }, 500: 3 });
  const drawn = await fc.sample(fc.tuple(value, fc.array(key, { minLength: 1, maxLength: 2 })), {
    seed: 1,
    numRuns: 3000,
  });
  let found = 0;
  for (const [a, keys] of [...drawn, [looped, ["0", "b"]], [sparse, ["1", "b"]], [sparse, ["500"]]]) {
    const path = ["a", ...keys].join(".");
    const wanted = valueAtPath({ a }, path) ?? null;
    const isIndexable = wanted === null || !["object", "bigint"].includes(typeof wanted);
    const got = await call("EVALSHA", script, 0, path, encodeValue(a)) ?? "null";
    assert.equal(got, isIndexable ? encodeValue(wanted) : "[]", `${path} in ${encodeValue(a)}`);
    if (wanted !== null) found++;
  }
  assert.ok(found > 200, "the paths lead somewhere");
  assert.equal(await call("EVALSHA", script, 0, "a.absent", encodeValue(looped)), null);
});
