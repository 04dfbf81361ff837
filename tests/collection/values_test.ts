import * as fc from "fast-check";
import { Buffer } from "node:buffer";
import { decodeValue, encodeValue } from "../../lib/collection/item/values.ts";
import { assert, error, keyOf, nth, PACKED, range, test } from "./setup.ts";

const nest = (depth) => range(depth).reduce((inner) => [inner], 1);

test("values come back with their types", async ({ make }) => {
  const data = {
    ...Object.fromEntries(["123", "true", "None", "007", "", "null", "~[1]", "a\0\x01\n", "\ud800", "😀"].entries()),
    numbers: [0.1, 1e21, 2 ** 53, -0],
    zero: -0,
    nan: NaN,
    low: -Infinity,
    yes: true,
    nothing: null,
    date: new Date(1),
    big: 2n ** 80n,
    empty: [[], {}],
    mixed: { when: [new Date(5)], missing: undefined, ["__proto__"]: 1n },
    "a b.c:d 名前": 1,
    ["__proto__"]: { polluted: true },
    constructor: "x",
  };
  const c = make();
  const id = await c.add({ ...data, skipped: undefined });
  assert.deepEqual(await c.get(id), data);
  assert.deepEqual(await c.find("", { includeMeta: false }), [data]);
  assert.equal({}.polluted, undefined);
});

test("an item without fields is still an item", async ({ make }) => {
  const c = make({ indexFields: "k" });
  const id = await c.add({});
  assert.deepEqual(await c.get(id), {});
  await c.update(id, { a: 1 });
  assert.deepEqual(await c.get(id), { a: 1 });
  await c.update(id, {}, { unset: "a" });
  assert.deepEqual([await c.get(id), await c.count("k:null"), await c.verify()], [{}, 1, []]);
});

test("a JSON field holds plain JSON", async ({ make, call }) => {
  const c = make({ jsonFields: "j" });
  await c.add({ j: { a: [1, "é", null, -0] } });
  if (!PACKED) assert.equal(await call("HGET", keyOf(nth(1)), "j"), '{"a":[1,"é",null,-0]}');
  for (const j of [NaN, { a: 1n }, [undefined], new Map()]) {
    await assert.rejects(c.add({ j }), error("ValidationError", /"j"/));
  }
});

test("only a pickle field takes maps, sets, patterns, bytes and cycles", async ({ make, call }) => {
  const c = make({ pickleFields: "p" });
  const cycle = { name: "loop" };
  cycle.self = cycle;
  const part = new Uint8Array([9, 9, 1, 2, 9]).subarray(2, 4);
  for (const p of [part, new Map([[1n, new Set(["a"])]]), /a+/gi, new Float64Array([1.5]), Buffer.from("hi"), cycle]) {
    assert.deepEqual(await c.get(await c.add({ p })), { p });
    await assert.rejects(c.add({ other: p }), error("ValidationError", /"other".*pickleFields/));
  }
  if (!PACKED) assert.match(await call("HGET", keyOf(nth(1)), "p"), /"AQI="/, "the bytes around a view are not stored");
});

test("what would not come back is refused with the field's name", async ({ make }) => {
  const c = make({ pickleFields: "p" });
  const named = Object.assign([1], { extra: 2 });
  for (
    const p of [() => {}, [Symbol()], new (class Point {})(), new URL("x:y"), { [Symbol()]: 1 }, named, new Error()]
  ) {
    await assert.rejects(c.add({ p }), error("ValidationError", /t:c: the field "p"/));
  }
  for (const name of ["_ts", "_pos", "a\0", "\ud800"]) {
    await assert.rejects(c.add({ [name]: 1 }), error("ValidationError"));
  }
  assert.equal(await c.size(), 0);
});

test("items just inside the limits are stored, and those past them refused", async ({ make }) => {
  const c = make({ uniqueField: "u", indexFields: "k" });
  const wide = (count) => Object.fromEntries(range(count - 1).map((n) => [`f${n}`, n]));
  const MIB = 1024 * 1024;
  const inside = [wide(10_000), { deep: nest(256) }, { k: '"'.repeat(1024) }, { text: "x".repeat(16 * MIB - 20) }];
  for (const [u, data] of inside.entries()) assert.deepEqual(await c.get(await c.add({ ...data, u })), { ...data, u });
  assert.equal((await c.find("", { getFields: "text, u" })).length, 4);

  const doubling = range(40).reduce((inner) => [inner, inner], 1);
  const past = [wide(10_001), { deep: nest(257) }, { deep: nest(100_000) }, { k: "é".repeat(513) }, {
    u: "x".repeat(1025),
  }];
  for (const data of [...past, { text: "é".repeat(8 * MIB) }, { doubling }, { sparse: new Array(2 ** 31) }]) {
    await assert.rejects(c.add({ u: "past", ...data }), error("LimitError", /^t:c/));
  }
  await assert.rejects(c.update(0, { oneMore: 1 }), error("LimitError"));
  await assert.rejects(c.update(3, { more: "x".repeat(100) }), error("LimitError"));

  const changed = Object.fromEntries(Object.keys(wide(10_000)).map((name) => [name, "new"]));
  assert.equal((await c.update(0, changed)).length, 9999);
  assert.equal((await c.oldDataForHashId(0)).length, 9999);
  assert.equal((await c.update(0, {}, { unset: Object.keys(changed) })).length, 9999);
});

test("a value edited by hand into nonsense is named, and can be replaced", async ({ make, call }) => {
  const c = make();
  const id = await c.add({ a: 1 });
  await call("HSET", keyOf(nth(1)), "a", "bare words");
  await assert.rejects(c.get(id), error("RedisHelperError", new RegExp(`${nth(1)}: the field "a"`)));
  await c.update(id, { a: 2 });
  assert.deepEqual(await c.get(id), { a: 2 });
  assert.equal((await c.oldDataForHashId(id))[0].value, "bare words");
});

Deno.test("any value survives encoding", () => {
  const anything = fc.anything({
    ...{ withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true, withSparseArray: true },
    stringUnit: "binary",
  });
  fc.assert(
    fc.property(anything, (value) => {
      const text = encodeValue([value]);
      assert.equal(text.includes("\0") || text.includes("\x01"), false);
      assert.equal(Deno.inspect(decodeValue(text), { depth: 20 }), Deno.inspect([value], { depth: 20 }));
    }),
    { seed: 7, numRuns: 1000 },
  );
});

test("a value that could not be read back whole is refused", async ({ make }) => {
  const c = make({ pickleFields: "p" });
  const loop = { ["__proto__"]: 1 };
  loop.self = loop;
  await assert.rejects(c.add({ p: loop }), error("ValidationError", /"p".*__proto__/));
  const named = Object.assign(new Array(2), { 1: "b", name: "x" });
  await assert.rejects(c.add({ p: named }), error("ValidationError", /"p".*named properties/));
  assert.equal(await c.size(), 0);

  const outer = { holes: Object.assign(new Array(3), { 1: "b" }) };
  outer.inner = { ["__proto__"]: 1, outer };
  assert.deepEqual(await c.get(await c.add({ p: outer })), { p: outer });
});
