import { Collection, connect } from "../../../mod.ts";
import { bytesKept } from "../../../lib/collection/columns/memory.ts";
import { onReadProgress } from "../../../lib/internal.ts";
import { test as anyTest } from "../setup.ts";
import { assert, range, tinyTest as anyTinyTest, tuned, watch } from "./setup.ts";

/** These count one shard's segments and name its keys, in every suite. The model test has copies on several shards. */
const [test, tinyTest] = [anyTest, anyTinyTest].map((define) => (name, body) =>
  define(name, (context) => body({ ...context, make: (options) => context.make({ shards: undefined, ...options }) }))
);

const items = (count) => range(count).map((n) => ({ n, word: `secret-${n}-`, k: n % 2, j: n % 3 }));
const total = (count) => count * (count - 1) / 2;
const sumOf = async (c) => (await c.aggregate({ sum: "sum(n)", words: "distinct(word)" })).sum;

/** A process that has no columns in memory. */
async function newcomer(url, before?) {
  const connection = await connect(url);
  const c = new Collection("t", "c", { connection, stats: false });
  return { c, connection, ...watch(connection, before), [Symbol.asyncDispose]: () => connection.close() };
}

async function copiedText({ copies, call }) {
  return (await Promise.all((await copies()).map((key) => call("HGETALL", key)))).flat().join();
}

tinyTest("items are read once: later queries use memory, and other processes the copies", async ({ make, url }) => {
  await make().addMany(items(40));
  await using first = await newcomer(url);
  await using second = await newcomer(url);
  assert.deepEqual([await sumOf(first.c), first.reads()], [total(40), 5]);
  assert.deepEqual([await sumOf(first.c), first.calls.map(({ name }) => name)], [total(40), ["survey"]]);
  assert.deepEqual([await sumOf(second.c), second.reads()], [total(40), 0]);
  // Another field is added to the copies.
  assert.deepEqual([await second.c.count("", { filter: "k:1" }), second.reads()], [20, 5]);
  assert.deepEqual([await first.c.count("", { filter: "k:1, n:<9" }), first.reads()], [4, 0]);
});

tinyTest("a sort asks only once about the copies of the segments that it skips", async ({ make, url }) => {
  const c = make();
  await c.addMany(items(40));
  await sumOf(c);
  await using reader = await newcomer(url);
  const largest = async () => (await reader.c.find("", { sortBy: "-n", limit: 2 })).map(({ n }) => n);
  assert.deepEqual([await largest(), reader.reads()], [[39, 38], 0]);
  assert.deepEqual([await largest(), reader.calls.map(({ name }) => name)], [[39, 38], ["survey", "find"]]);
});

tinyTest("queries at the same time share one read", async ({ make, url }) => {
  await make().addMany(items(40));
  await using reader = await newcomer(url);
  assert.deepEqual(await Promise.all(range(5).map(() => sumOf(reader.c))), range(5).map(() => total(40)));
  assert.equal(reader.reads(), 5);
});

tinyTest("a range reads only its own segments, and a page only as far as it needs", async ({ make, url }) => {
  await make().addMany(items(80), { ts: ({ n }) => new Date(n * 1000) });
  await using reader = await newcomer(url);
  const some = { start: new Date(17_000), end: new Date(20_000), filter: "k:1" };
  assert.deepEqual([await reader.c.count("", some), reader.reads()], [2, 1]);
  assert.deepEqual(await reader.c.find("", { filter: "j:1", limit: 1, itemFormat: "{n}" }), ["79"]);
  assert.ok(reader.reads() <= 2);
});

tinyTest("a segment that lost items is mended, and one that grew reads only what is new", async ({ make, url }) => {
  using _ = tuned({ segmentItems: 100 });
  const c = make();
  const ids = await c.addMany(items(350));
  await using reader = await newcomer(url);
  await sumOf(reader.c);
  reader.reads();
  const gone = [0, 4, 5, 99, 100, 140, 141, 142, 143, 144, 145, 146, 299];
  await c.deleteMany(gone.map((n) => ids[n]));
  await c.update(ids[250], { n: 1250 });
  await c.add({ n: 7 });
  const expected = total(350) - gone.reduce((a, b) => a + b) + 1007;
  assert.deepEqual([await sumOf(reader.c), reader.reads()], [expected, 0]);
});

tinyTest("an item that changes within the last segment shows its new values", async ({ make }) => {
  const c = make();
  const ids = await c.addMany(items(3));
  for (const [step, at] of [2, 2, 1, 1, 0, 2, 2].entries()) {
    assert.equal(await sumOf(c), total(3) + 10 * step);
    await c.increment(ids[at], "n", 10);
  }
});

tinyTest("an item that is backdated into the place of a deleted one is seen", async ({ make, url }) => {
  const c = make();
  const ids = await c.addMany(items(40), { ts: () => new Date(5000) });
  await c.addMany(items(16), { ts: ({ n }) => new Date(n * 1000 + 6000) });
  await sumOf(c);
  await c.delete("t:c:45");
  await c.add({ n: 1004 }, { ts: new Date(10_000) });
  await c.delete(ids[20]);
  await using other = await newcomer(url);
  for (const reader of [c, other.c]) assert.equal(await sumOf(reader), total(40) + total(16) + 1000 - 20);
});

tinyTest("the values of an item leave the copies in the script that removes or changes it", async (context) => {
  const c = context.make({ ttl: true, retention: { maxItems: 40 } });
  // With one time for all, only the id tells which segment has an item.
  const ids = await c.addMany(items(40), { ts: () => new Date(1000) });
  const leavings = {
    0: () => c.add({ n: 0 }),
    15: () => c.delete(ids[15]),
    16: () => c.update(ids[16], { word: "other" }, { changeHistory: false }),
    30: () => c.deleteWhere("", { filter: "n:30" }),
    39: () => c.update(ids[39], {}, { ttl: new Date(1) }).then(() => c.add({ n: 0 })),
  };
  for (const [n, leave] of Object.entries(leavings)) {
    await sumOf(c);
    assert.ok((await copiedText(context)).includes(`secret-${n}-`), n);
    await leave();
    assert.ok(!(await copiedText(context)).includes(`secret-${n}-`), n);
    assert.ok((await context.copies()).length >= 3, "the other copies stay");
  }
  await c.clearKeyspace();
  assert.deepEqual(await context.keys(), []);
});

tinyTest("a reader does not store what was deleted while it read", async (context) => {
  const c = context.make();
  const ids = await c.addMany(items(8), { ts: ({ n }) => new Date(n * 1000) });
  const swap = () => c.delete(ids[3]).then(() => c.add({ n: 3 }, { ts: new Date(3000) }));
  for (const [n, change] of [[2, () => c.delete(ids[2])], [3, swap]]) {
    await using reader = await newcomer(context.url, (name) => name === "storeCopy" && change());
    await sumOf(reader.c);
    assert.ok(reader.calls.some(({ name }) => name === "storeCopy"));
    assert.ok(!(await copiedText(context)).includes(`secret-${n}-`));
  }
});

tinyTest(
  "copies expire a day after their last use, and cache: false makes none",
  async ({ make, url, call, keys, copies }) => {
    await make().addMany(items(16));
    assert.equal(await sumOf(make({ cache: false })), total(16));
    assert.deepEqual((await keys()).filter((key) => key.includes("columns")), []);
    const hours = async (key) => Math.round(await call("PTTL", key) / 3_600_000);
    for (let use = 0; use < 2; use++) {
      await using reader = await newcomer(url);
      await sumOf(reader.c);
      assert.deepEqual(await Promise.all([...await copies(), "{t:c}:columns"].map(hours)), [24, 24, 48]);
      for (const key of await copies()) await call("PEXPIRE", key, 3_600_000);
    }
    assert.deepEqual(await make().verify(), []);
  },
);

tinyTest("a copy that is damaged, swapped or of the wrong type is ignored", async ({ make, url, call, copies }) => {
  const c = make();
  await c.addMany(items(32));
  const alter = async (key, field, change) => call("HSET", key, field, change(await call("HGET", key, field)));
  const damages = [
    ([key]) => alter(key, "c:n", (text) => text.slice(0, -3) + "AAA"),
    ([key]) => alter(key, "c:word", (text) => text.replace("secret-1-", "secret-2-")),
    ([key]) => alter(key, "ids", (text) => text.slice(0, 10)),
    ([key]) => alter(key, "head", () => "format 2"),
    ([key]) => call("HDEL", key, "c:n"),
    async ([a, b]) => call("HSET", a, ...await call("HGETALL", b)),
    ([key]) => call("SET", key, "text"),
    () => call("SET", "{t:c}:columns", "text"),
  ];
  await sumOf(c);
  for (const damage of damages) {
    await damage(await copies());
    await using reader = await newcomer(url);
    assert.deepEqual(await reader.c.aggregate("sum(n), distinct(word)"), { "sum(n)": total(32), "distinct(word)": 32 });
    assert.ok(reader.reads() > 0, `${damage}`);
  }
  assert.equal(await c.delete("t:c:1"), true);
});

tinyTest("after a clear or a reindex, the same ids and times may hold other values", async ({ make, url, call }) => {
  const c = make();
  const fill = (more) => c.addMany(items(16).map(({ n }) => ({ n: n + more })), { ts: () => new Date(1000) });
  await using other = await newcomer(url);
  await fill(0);
  assert.equal(await sumOf(other.c), total(16));
  await c.clearKeyspace();
  await fill(1);
  assert.equal(await sumOf(other.c), total(16) + 16);
  await call("HSET", "{t:c}:1", "n", "101");
  await c.reindex();
  await using third = await newcomer(url);
  for (const reader of [other.c, third.c]) assert.equal(await sumOf(reader), total(16) + 116);
});

tinyTest("a value that was damaged outside the library is an error that names the field", async ({ make, call }) => {
  const c = make();
  const [id] = await c.addMany(items(4));
  await call("HSET", "{t:c}:1", "word", "{no");
  await assert.rejects(c.count("", { filter: "word:x" }), /the field "word" was changed outside this library/);
  await call("HSET", "{t:c}:1", "word", '"x"');
  await c.update(id, { n: 9 });
  assert.equal(await c.count("", { filter: "word:x" }), 1);
});

tinyTest("past its budget the process keeps a part, and streams the rest", async ({ make, url, call, copies }) => {
  using _ = tuned({ budgetBytes: 30_000 });
  await make().addMany(items(800));
  const kept = [];
  await using reader = await newcomer(url, (name) => void (name === "storeCopy" && kept.push(bytesKept())));
  const c = new Collection("t", "c", { connection: reader.connection, cache: false });
  assert.equal(await sumOf(reader.c), total(800));
  assert.ok(kept.length === 100 && Math.max(...kept) <= 30_000);
  await Promise.all((await copies()).map((key) => call("DEL", key)));
  for (let again = 0; again < 2; again++) {
    reader.reads();
    assert.equal(await sumOf(c), total(800));
    const reads = reader.reads();
    assert.ok(reads > 50 && reads < 100, `${reads} segments were read again`);
  }
});

test("a field of 10 MB, and one with no value twice, are answered and get no large copy", async ({ make, call, keys }) => {
  using _ = tuned({ segmentItems: 16, budgetBytes: 64e6 });
  const c = make();
  await c.addMany(range(32).map((n) => ({ n, text: n % 11 === 0 ? `${"ab ".repeat(3.4e6)}end${n}` : `short ${n}` })));
  assert.deepEqual(await c.find("", { filter: "text:*ab*END2*", itemFormat: "{n}" }), ["22"]);
  assert.deepEqual(await c.aggregate("distinct(text), sum(n)"), { "distinct(text)": 32, "sum(n)": total(32) });
  for (const key of await keys()) assert.ok(!key.includes("columns") || await call("MEMORY", "USAGE", key) < 20_000);
});

test("a count never waits for a first read, and uses columns once they are there", async ({ make, url }) => {
  using _ = tuned({ segmentItems: 4000 });
  await make({ indexFields: "k, j" }).addMany(items(18_000));
  const ask = async ({ c }) => [await c.count("k:1, j:1"), await c.countBy("j", "k:0", { limit: 1 })];
  const surveys = ({ calls }) => calls.filter(({ name }) => name === "survey").length;
  await using first = await newcomer(url);
  assert.deepEqual([await ask(first), first.reads()], [[3000, [[0, 3000]]], 0]);
  await first.c.aggregate("max(n)");
  first.reads();
  assert.deepEqual([await ask(first), first.reads()], [[3000, [[0, 3000]]], 0]);
  await first.c.aggregate("count", "", { by: "k, j" });
  await using second = await newcomer(url);
  for (const reader of [first, second]) {
    reader.reads();
    assert.deepEqual([await ask(reader), surveys(reader)], [[3000, [[0, 3000]]], 2]);
    assert.deepEqual([reader.calls.filter(({ name }) => name === "count").length, reader.reads()], [2, 0]);
  }
});

test("a rare term is walked, without reading any segment", async ({ make, url }) => {
  await make({ indexFields: "n" }).addMany(items(3000));
  await using reader = await newcomer(url);
  assert.deepEqual(await reader.c.aggregate("sum(j)", "n:5, n:8, n:9", { filter: "k:1" }), { "sum(j)": 2 });
  assert.deepEqual(await reader.c.find("n:5, n:9", { sortBy: "j", itemFormat: "{n}" }), ["9", "5"]);
  assert.equal(reader.reads(), 0);
});

tinyTest("a first read tells its progress, and a warm one has none", async ({ make }) => {
  const c = make();
  await c.addMany(items(20));
  const heard = [];
  const stop = onReadProgress((progress) => heard.push(progress));
  await sumOf(c);
  await sumOf(c);
  stop();
  await c.aggregate("max(k)");
  assert.deepEqual(heard, [0, 8, 16, 20].map((done) => ({ collection: "t:c", done, total: 20 })));
});

tinyTest(
  "a copy that its writer did not drop is not trusted, though its segment has the same size",
  async ({ make, url, call }) => {
    const c = make();
    const ids = await c.addMany(items(24), { ts: ({ n }) => new Date(n * 1000) });
    await sumOf(c);
    // Without the list a writer finds no copies, as the first release does not.
    await call("RENAME", "{t:c}:columns", "{t:c}:aside");
    await c.deleteMany(ids[3], ids[12]);
    await c.add({ n: 1003, word: "new" }, { ts: new Date(3000) });
    await call("RENAME", "{t:c}:aside", "{t:c}:columns");
    for (const expectedReads of [1, 0]) {
      await using reader = await newcomer(url);
      assert.deepEqual([await sumOf(reader.c), reader.reads()], [total(24) + 1000 - 12, expectedReads]);
    }
  },
);
