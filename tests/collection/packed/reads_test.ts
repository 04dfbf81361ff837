import { setTimeout } from "node:timers/promises";
import { Collection, connect } from "../../../mod.ts";
import { assert, dice, error, packedTest, range, SHARDS, testOneShard, tuned, watch, watchReads } from "./setup.ts";

const ODD = [
  null,
  undefined,
  1,
  "1",
  1n,
  -0,
  NaN,
  "a\ud800",
  true,
  new Date(5),
  [1, [2]],
  { x: { y: 1 } },
  "text",
  2.5,
];

function sample(seed, count) {
  const { below, oneOf } = dice(seed);
  return range(count).map((n) => ({
    n,
    at: new Date(1.7e12 + (n + below(40)) * 1000 + n),
    k: oneOf(["a", "b", "c", 7, null, undefined]),
    ms: below(1000) / 8,
    odd: oneOf(ODD),
    req: oneOf([{ url: `/u/${below(5)}`, size: below(100) }, "gone", { url: [1, 2] }]),
  }));
}

/** Adds the items in batches of all sizes, so that there are whole blocks, merged ones and a tail. */
async function addInBatches(c, items, seed) {
  const { oneOf } = dice(seed);
  for (let at = 0, size; at < items.length; at += size) {
    await c.addMany(items.slice(at, at + (size = oneOf([1, 1, 2, 3, 9, 50]))), { ts: (item) => item.at });
  }
}

const from = new Date(1.7e12 + 60_000), to = new Date(1.7e12 + 200_000);
const bare = { includeMeta: false };
const QUESTIONS = {
  size: (c) => c.size(),
  newest: (c) => c.find("", bare),
  all: (c) => c.find("", { ...bare, limit: null }),
  oldest: (c) => c.find("k:a, k:7", { ...bare, desc: false, offset: 11, limit: 30 }),
  negated: (c) => c.find("k:!a", { ...bare, start: from, end: to, getFields: "odd, n, req.url" }),
  filtered: (c) => c.find("k:null", { ...bare, filter: "ms:>60, req.url:/u/*" }),
  sorted: (c) => c.find("", { ...bare, sortBy: "odd, -ms", limit: 40 }),
  searched: (c) => c.find("", { ...bare, search: "gone OR text", limit: 50 }),
  times: (c) => c.find("", { itemFormat: "{_ts}", limit: 70 }),
  count: (c) => Promise.all([c.count(), c.count("k:b", { start: from }), c.count("k:>b"), c.count("k:none")]),
  countBy: (c) => c.countBy("k", "", { end: to }),
  top: (c) => c.topValuesForIndex("k"),
  histogram: (c) => c.histogram("k:!c", { bucket: "30:s" }),
  aggregate: (c) => c.aggregate("count, p95(ms), max(req.size), distinct(odd)", "", { by: "k, req.url" }),
  buckets: (c) => c.aggregate("sum(n)", "", { bucket: "1:min", start: from }),
  scan: (c) => Array.fromAsync(c.scan("k:!b", { ...bare, desc: true, filter: "ms:<100" })),
  positions: (c) => Promise.all([c.getByPosition(650), c.getByPosition(-1), c.getBySlice(590, 620), c.first()]),
  async pages(c) {
    const pages = [];
    let after;
    do pages.push(await c.page("k:a", { ...bare, limit: 25, after })); while ((after = pages.at(-1).next));
    return pages.map(({ items }) => items);
  },
};

packedTest("every read gives what an ordinary collection with the same items gives", async ({ make, packed }) => {
  const [plain, c] = [make({ indexFields: "k" }, "plain"), packed({ indexFields: "k" })];
  const items = sample(1, 700);
  await plain.addMany(items, { ts: (item) => item.at });
  await addInBatches(c, items, 2);
  const agree = async () => {
    for (const [name, ask] of Object.entries(QUESTIONS)) assert.deepEqual(await ask(c), await ask(plain), name);
  };
  await agree();
  for (const one of [plain, c]) {
    assert.ok(await one.deleteWhere("k:c", { filter: "ms:>30" }) > 20);
    assert.equal(await one.deleteWhere("", { limit: 9, desc: true }), 9);
    assert.ok(await one.deleteTo({ score: new Date(1.7e12 + 30_000) }) > 0);
  }
  await agree();
  using _ = tuned({ budgetBytes: 20_000 });
  await agree();
  assert.deepEqual(await c.verify(), []);
});

packedTest("items come back by id from a block and from the tail, with their types", async ({ packed }) => {
  const c = packed();
  const items = [...sample(3, 40), {}].map((item) =>
    Object.fromEntries(Object.entries(item).filter(([, v]) => v !== undefined))
  );
  const ids = [
    ...await c.addMany(items.slice(0, 38)),
    ...await Promise.all(items.slice(38).map((item) => c.add(item))),
  ];
  assert.deepEqual(await c.get(ids), items);
  assert.deepEqual(await c.get([ids[2], "t:c:99999", "nobody", ids[2]], "n"), [{ n: 2 }, null, null, { n: 2 }]);
  assert.deepEqual([await c.get(ids[40]), await c.oldDataForHashId(ids[0]), await c.expiresAt(ids[0])], [{}, [], null]);
  assert.equal((await c.random("", { filter: "n:7" })).n, 7);
});

packedTest("the server dates a whole block with rising times that are never whole milliseconds", async ({ packed }) => {
  using _ = tuned({ blockItems: 3000 });
  const c = packed();
  const before = new Date(Date.now() - 1);
  await c.addMany(range(3000).map((n) => ({ n })), { ts: ({ n }) => n === 5 ? new Date(0) : undefined });
  await c.add({ n: 3000 });
  const found = await c.find("", { start: before, limit: null, includeMeta: false });
  assert.deepEqual(found.map(({ n }) => n), range(3001).filter((n) => n !== 5));
  assert.deepEqual([await c.verify(), (await c.first()).n], [[], 5]);
}, testOneShard("each shard has its own clock"));

packedTest("the earliest and the latest times that an item may have are kept", async ({ packed }) => {
  const c = packed();
  const times = [Date.UTC(1000, 0), -1, 0, Date.UTC(4000, 0) - 2, Date.UTC(4000, 0) - 1];
  await c.addMany(times.map((time) => ({ time })), { ts: ({ time }) => new Date(time) });
  assert.deepEqual((await c.find("", { desc: false, getFields: "time", ...bare })).map(({ time }) => time), times);
  assert.deepEqual([await c.count("", { end: new Date(0) }), await c.verify()], [3, []]);
});

packedTest("terms need an index, and insertion times are refused", async ({ packed }) => {
  const c = packed({ indexFields: "k" });
  await c.add({ k: 1, j: 1 });
  for (const ask of [c.find("j:1"), c.count("j:1"), c.countBy("j"), c.find("j:1", { limit: 0 })]) {
    await assert.rejects(ask, error("QueryError", /"j"/));
  }
  await assert.rejects(c.find("", { insertTs: true }), error("QueryError", /insertion times/));
});

packedTest("an index lets a query pass over blocks, by listed values and by a Bloom filter", async (context) => {
  using _ = tuned({ blockItems: 400 });
  await context.packed({ indexFields: "id, part" }).addMany(range(8000).map((n) => ({ id: `r${n}`, part: n >> 9 })));
  for (const [terms, count] of [["id:r4321", 1], ["part:3", 512], ["part:>=15", 320], ["id:none", 0]]) {
    await using connection = await connect(context.url);
    const { read } = watchReads(connection);
    assert.equal(await new Collection("t", "c", { connection }).count(terms), count);
    assert.ok(read.size <= 3, `${terms} read ${read.size} of 20 blocks`);
  }
});

packedTest("a page reads only the newest blocks, and a warm query asks for nothing twice", async (context) => {
  await context.packed().addMany(range(32 * 40).map((n) => ({ n })), { ts: ({ n }) => new Date(n) });
  await using connection = await connect(context.url);
  const [c, { read }, { calls }] = [
    new Collection("t", "c", { connection }),
    watchReads(connection),
    watch(connection),
  ];
  assert.deepEqual([await c.count(), read.size], [1280, 0]);
  assert.equal((await c.find())[0].n, 1279);
  assert.ok(read.size <= 2 * SHARDS);
  await c.aggregate("sum(n)");
  read.clear();
  calls.length = 0;
  assert.deepEqual([await c.aggregate("max(n)"), read.size], [{ "max(n)": 1279 }, 0]);
  assert.deepEqual(calls.map(({ name }) => name), Array(SHARDS).fill("look"));
});

packedTest("each item counts once while others pack, merge and delete under the query", async ({ packed, url }) => {
  const c = packed();
  const ids = [];
  for (let n = 0; n < 300; n += 5) ids.push(...await c.addMany(range(5).map((i) => ({ one: 1, kept: i > 0 }))));
  for (
    const ask of [
      (reader) => reader.aggregate("sum(one)", "", { filter: "kept:true" }).then(Object.values),
      (reader) => Array.fromAsync(reader.scan("", { filter: "kept:true" })).then(({ length }) => [length]),
      (reader) => reader.get(ids.filter((_, at) => at % 5 > 0)).then((items) => [items.filter(Boolean).length]),
    ]
  ) {
    await using connection = await connect(url);
    const { below } = dice(ids.length);
    let turn = Promise.resolve();
    // Before each read of a block, another client writes some blocks anew, and adds enough to pack and merge more.
    const { read } = watchReads(connection, () =>
      turn = turn.then(async () => {
        await c.deleteMany(range(2).map(() => ids[5 * below(60)]));
        await c.addMany(range(5).map(() => ({ one: 1, kept: false })));
      }));
    assert.deepEqual(await ask(new Collection("t", "c", { connection })), [240]);
    assert.ok(read.size > 8);
  }
});

packedTest("what a process has read does not outlive a delete, a clear or a change of kind", async (context) => {
  await using connection = await connect(context.url);
  const reader = new Collection("t", "c", { connection });
  const sum = async () => (await reader.aggregate("sum(n)"))["sum(n)"];
  const c = context.packed();
  const ids = [...await c.addMany(range(32).map(() => ({ n: 1 }))), await c.add({ n: 1 }), await c.add({ n: 1 })];
  assert.equal(await sum(), 34);
  await c.deleteMany([ids[3], ids[32]]);
  await c.add({ n: 10 });
  assert.deepEqual([await sum(), await reader.get(ids[3])], [42, null]);
  for (const options of [{ packed: true }, { indexFields: "n" }, { packed: true }]) {
    await context.make().clearKeyspace();
    await context.make(options).addMany(range(35).map(() => ({ n: 2 })));
    assert.equal(await sum(), 70);
  }
});

packedTest("tail gives each new item once, through packing and whole blocks", async ({ packed }) => {
  const c = packed({ indexFields: "k" });
  await c.add({ k: 1, n: -1 });
  const stop = new AbortController();
  const seen = [];
  const following = (async () => {
    for await (const item of c.tail("k:1", { signal: stop.signal, interval: 5, getFields: "n", ...bare })) {
      seen.push(item);
    }
  })();
  for (let n = 0; n < 20; n++) await c.add({ k: n % 2, n }, n % 3 ? {} : { ts: new Date(n) });
  await c.addMany(range(80).map((n) => ({ k: n % 2, n: n + 20 })));
  while (seen.length < 50) await setTimeout(5);
  stop.abort();
  await following;
  assert.deepEqual(seen.sort((a, b) => a.n - b.n), range(50).map((n) => ({ n: 2 * n + 1 })));
});
