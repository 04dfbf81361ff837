import { runScript } from "../support/script.ts";
import {
  assert,
  asStored,
  digitsOf,
  error,
  nth,
  numbers,
  prefixes,
  range,
  sharded,
  SHARDS,
  test,
  testOneShard,
  testOrdinary,
} from "./setup.ts";

testOneShard("ids say nothing about order")("ids count from 1 and are not reused after a delete", async ({ make }) => {
  const c = make();
  assert.equal(await c.add({ n: 1 }), "t:c:1");
  await c.delete(await c.add({ n: 2 }));
  assert.equal(await c.add({ n: 3 }), "t:c:3");
});

test("ids of every length keep their order when times are equal", async ({ make, call }) => {
  const c = make({ indexFields: "k" });
  const ts = new Date(0);
  const ids = [];
  for (const last of [7, 98, 999_998, 9_999_998]) {
    await c.size();
    for (const prefix of prefixes()) await call("HSET", `${prefix}meta`, "id", String(last));
    for (const n of range(3)) ids.push(await c.add({ k: n }, { ts }));
  }
  if (SHARDS > 1) ids.sort((a, b) => digitsOf(a) - digitsOf(b));
  for (const terms of ["", "k:0, k:1, k:2"]) {
    assert.deepEqual((await c.find(terms, { desc: false })).map(({ _id }) => _id), ids);
  }
  assert.deepEqual(await c.verify(), []);
});

test("four processes that add the same 400 unique values leave 400 items", async ({ make, url }) => {
  const script = `const c = new Collection("t", "c", { uniqueField: "u", indexFields: "k", ...${
    JSON.stringify(sharded)
  } });
    let added = 0;
    for (let u = 0; u < 400; u++) await c.add({ u, k: u % 3 }).then(() => added++, (e) => { if (e.name !== "UniqueError") throw e; });
    console.log(added);`;
  const added = await Promise.all(range(4).map(() => runScript(script, { url })));
  assert.equal(added.reduce((sum, text) => sum + Number(text), 0), 400);
  assert.equal(await make().size(), 400);
  assert.deepEqual(await make().verify(), []);
});

test("12,000 items added in a burst come back in order", async ({ make }) => {
  const c = make({ indexFields: "k" });
  await Promise.all(range(12_000).map((n) => c.add({ n, k: n % 7 })));
  assert.deepEqual(asStored((await c.find("", { limit: null, desc: false })).map(({ n }) => n)), range(12_000));
  assert.deepEqual(
    asStored((await c.find("k:!3", { limit: null })).map(({ n }) => n)),
    asStored(range(12_000).filter((n) => n % 7 !== 3).reverse()),
  );
});

test("calls that are not awaited take effect in the order made", async ({ make }) => {
  const c = make({ uniqueField: "u" });
  for (const u of ["before opening", "after opening"]) {
    const results = await Promise.all([
      c.add({ u, n: 1 }),
      c.update(u, { n: 2 }),
      c.get(u, "n"),
      c.delete(u),
      c.add({ u, n: 3 }),
      c.get(u, "n"),
    ]);
    assert.deepEqual([results[2], results[3], results[5]], [{ n: 2 }, true, { n: 3 }]);
  }
});

test("adds made together each get their own result", async ({ make }) => {
  const c = make({ uniqueField: "u", indexFields: "k" });
  const results = await Promise.allSettled([{ u: 1 }, { u: "1" }, { u: 2, k: [] }, {}, { u: 2 }].map((d) => c.add(d)));
  assert.deepEqual(
    results.map((result) => result.value ?? result.reason.name),
    [nth(1), "UniqueError", "ValidationError", "ValidationError", nth(2)],
  );
  assert.deepEqual(await c.verify(), []);
});

test("an item is taken as it was at the call", async ({ make }) => {
  const c = make();
  const data = { list: [1] };
  const adding = c.add(data);
  data.list.push(2);
  assert.deepEqual(await c.get(await adding), { list: [1] });
});

test("a refused write changes no key", async ({ make, dump }) => {
  const c = make({ uniqueField: "u", indexFields: "k", jsonFields: "j", rx: { m: "GET|POST" }, insertTs: true });
  await c.add({ u: "a", m: "GET", k: 1 });
  const before = await dump();
  await assert.rejects(
    c.add({ u: "b", m: "GETTER" }),
    error("ValidationError", /t:c.*"m" must match \/GET\|POST\/.*GETTER/),
  );
  await assert.rejects(c.add({ u: "a", k: 2 }), error("UniqueError", new RegExp(`"u".*${nth(1)}`)));
  await assert.rejects(c.add({ u: true }), error("ValidationError", /"u"/));
  await assert.rejects(c.add({ u: "b", k: new Date() }), error("ValidationError", /"k" is indexed/));
  await assert.rejects(c.add({ u: "b", j: new Date() }), error("ValidationError", /"j" is in jsonFields/));
  await assert.rejects(c.add({ u: "b", _id: 1 }), error("ValidationError", /"_id" is reserved/));
  await assert.rejects(c.add({ u: "b" }, { ts: new Date(NaN) }), error("ValidationError", /ts/));
  await assert.rejects(c.add([1]), error("ValidationError", /found Array/));
  await assert.rejects(c.update("a", { k: 5, m: "xGET" }), error("ValidationError"));
  await assert.rejects(c.update("a", { k: 5, u: "z" }), error("ValidationError", /cannot change/));
  await assert.rejects(c.update("a", { x: 1, k: {} }), error("ValidationError"));
  await assert.rejects(c.update("a", { k: 5 }, { expect: { m: "POST" } }), error("ConflictError"));
  assert.deepEqual(await dump(), before);
});

test("a pattern matches the whole value, whatever its flags", async ({ make }) => {
  const c = make({ rx: { a: /x+/gm, b: "[a-z]+\\-\\d", c: /[1-5]\d\d/, d: "\\p{L}+" } });
  assert.deepEqual(await c.validate({ a: "xx", b: "ab-1", c: 200, d: "Zoë" }), []);
  assert.deepEqual(await c.validate({ a: "xx" }), []);
  assert.deepEqual(await c.validate({ a: "x\nx", b: "ab-1\n", c: 2000 }), [
    ["a", "x\nx", "x+"],
    ["b", "ab-1\n", "[a-z]+\\-\\d"],
    ["c", 2000, "[1-5]\\d\\d"],
  ]);
});

test("the call after SCRIPT FLUSH succeeds", async ({ make, call }) => {
  const c = make({ indexFields: "k" });
  for (const act of [() => c.add({ k: 1 }), () => c.update(nth(1), { k: 2 }), () => c.find("k:2")]) {
    await c.size();
    await call("SCRIPT", "FLUSH");
    await act();
  }
  assert.equal(await c.count("k:2"), 1);
});

test("a date in the future does not drag later items along", async ({ make }) => {
  const c = make();
  await c.add({ n: 1 }, { ts: new Date("2999-01-01") });
  await c.add({ n: 2 });
  assert.deepEqual(numbers(await c.find("", { endTs: "2998" })), [2]);
});

test("addMany stops at the first bad item, with all before it stored", async ({ make }) => {
  for (const [name, bad] of [["server", { u: 5 }], ["client", { u: -1, f() {} }]]) {
    const c = make({ uniqueField: "u" }, name);
    const items = range(2000).map((u) => u === 1234 ? bad : { u });
    await assert.rejects(c.addMany(items), { index: 1234 });
    assert.deepEqual(asStored((await c.allUniqueValues()).reverse()), range(1234));
  }
});

test("addMany with onError reports bad items in order and goes on", async ({ make }) => {
  const c = make({ uniqueField: "u" });
  const [reported, progress] = [[], []];
  const ids = await c.addMany([{ u: 1 }, { u: 1 }, null, { u: 2, day: "no" }, { u: 3 }], {
    ts: (item) => new Date(item.day ?? 0),
    onError: (error, item, index) => reported.push([error.name, error.index, item, index]),
    onProgress: (stored) => progress.push(stored),
  });
  assert.deepEqual(ids, [nth(1), nth(2)]);
  assert.deepEqual(reported, [
    ["UniqueError", 1, { u: 1 }, 1],
    ["ValidationError", 2, null, 2],
    ["ValidationError", 3, { u: 2, day: "no" }, 3],
  ]);
  assert.deepEqual(progress, [2]);
  assert.deepEqual(await c.get(ids, "u"), [{ u: 1 }, { u: 3 }]);
  assert.equal((await c.get(3, { includeMeta: true }))._ts, 19700101000000);
});

test("addMany stores what a slow source has given, and what a failing one gave", async ({ make }) => {
  const c = make();
  const stored = Promise.withResolvers();
  async function* source() {
    yield { n: 1 };
    await stored.promise;
    yield { n: 2 };
    throw new Error("the source broke");
  }
  await assert.rejects(c.addMany(source(), { onProgress: stored.resolve }), /the source broke/);
  assert.equal(await c.size(), 2);
  await assert.rejects(c.addMany({ n: 1 }), error("ValidationError", /use add\(\)/));
});

testOneShard("maxItems is divided among the shards")(
  "retention by count removes the oldest, with indexes and history",
  async ({ make, keys }) => {
    const c = make({ uniqueField: "u", indexFields: "u", retention: { maxItems: 3 } });
    await c.update(await c.add({ u: 0 }), { x: 1 });
    await c.addMany(range(1200).map((n) => ({ u: n + 1 })));
    await c.upsert({ u: 2000 });
    assert.deepEqual(await c.allUniqueValues(), [2000, 1200, 1199]);
    assert.deepEqual((await keys()).filter((key) => key.includes("history")), []);
    assert.deepEqual(await c.verify(), []);
  },
);

testOrdinary("a packed collection drops whole blocks")(
  "retention by age works off a backlog in small steps",
  async ({ make }) => {
    await make().addMany(range(250 * SHARDS).map((n) => ({ n })), { ts: () => new Date(Date.now() - 31 * 86_400_000) });
    const c = make({ retention: { maxAge: "30:days" } });
    const sizes = [];
    // A write tidies its own shard, and these go to each in turn.
    for (const n of range(3)) sizes.push(await Promise.all(range(SHARDS).map(() => c.add({ n }))).then(() => c.size()));
    assert.deepEqual(sizes, [150, 50, 3].map((size) => size * SHARDS));
  },
);
