/** Calls that are easy to get wrong, and what they are told. */
import { assert, error, SHARDS, test, testOneShard } from "./setup.ts";

test("0 and -0 are one value of the unique field", async ({ make }) => {
  const c = make({ uniqueField: "u" });
  const id = await c.add({ u: 0 });
  await assert.rejects(c.add({ u: -0 }), error(SHARDS > 1 ? /^(Unique|Validation)Error$/ : "UniqueError"));
  assert.deepEqual([await c.getHashIdForUniqueValue(-0), await c.size(), await c.verify()], [id, 1, []]);
  await make({ uniqueField: "u" }, "texts").addMany([{ u: "0" }, { u: "-0" }]);
});

testOneShard("with shards, -0 is refused")("-0 rules out 0, in a write and in a new unique field", async ({ make }) => {
  const c = make({ uniqueField: "u" });
  await c.add({ u: -0, v: 0 });
  await assert.rejects(c.add({ u: 0 }), error("UniqueError"));
  assert.deepEqual(await c.get(0), { u: -0, v: 0 });
  await c.add({ u: 1, v: -0 });
  await assert.rejects(make({ uniqueField: "v" }).reindex(), error("DefinitionError", /both have/));
  await c.delete(-0);
  await c.add({ u: 0 });
});

test("several names in uniqueField lead to uniqueIndexes", async ({ make }) => {
  const c = make({ uniqueField: "email, handle" });
  await assert.rejects(c.add({ email: "a", handle: "b" }), error("ValidationError", /only one name.*uniqueIndexes/));
  assert.throws(() => make({ uniqueField: ["email", "handle"] }), error("DefinitionError", /one field.*uniqueIndexes/));
  // A column of a spreadsheet can really have such a name.
  await c.add({ "email, handle": "a" });
});

test("an operator in expect is a mistake and not a conflict, unless the field holds an object", async ({ make }) => {
  const c = make();
  const id = await c.add({ stock: 5, rule: { gte: 1 } });
  const expecting = (expect) => c.update(id, { seen: true }, { expect });
  const hint = /compare values, and take no operators/;
  await assert.rejects(expecting({ stock: { gte: 1 } }), error("ValidationError", hint));
  await assert.rejects(expecting({ absent: { not: 1 } }), error("ValidationError", hint));
  await assert.rejects(expecting({ rule: { gte: 2 } }), error("ConflictError", hint));
  await assert.rejects(expecting({ stock: { size: 1 } }), error("ConflictError", /Read the item again/));
  await expecting({ rule: { gte: 1 } });
});

test("increment keeps within min and max, with or without a schema", async ({ make }) => {
  const schema = { "~standard": { validate: (value) => ({ value }) } };
  for (const c of [make(), make({ schema })]) {
    const id = await c.add({ n: 5 });
    const results = await Promise.allSettled([-2, -2, -2, -1].map((by) => c.increment(id, "n", by, { min: 0 })));
    assert.deepEqual(results.map(({ value, reason }) => value ?? reason.name), [3, 1, "ValidationError", 0]);
    assert.match(results[2].reason.message, /"n" would become -1, which is below the min of 0/);
    assert.equal(await c.increment(id, "n", 0.5, { min: -Infinity, max: 0.5 }), 0.5);
    await assert.rejects(c.increment(id, "new", 1, { max: 0.5 }), error("ValidationError", /above the max of 0.5/));
    for (const bounds of [{ min: "0" }, { max: NaN }, { min: 2, max: 1 }, { min: Infinity }]) {
      await assert.rejects(c.increment(id, "n", 1, bounds), error("ValidationError", /numbers for min and max/));
    }
    assert.deepEqual(await c.get(id), { n: 0.5 });
  }
});
