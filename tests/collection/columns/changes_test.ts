/** Whatever happens to the items and the copies, every process answers as a plain reading of the items does. */
import { Collection, connect } from "../../../mod.ts";
import { test } from "../setup.ts";
import { assert, dice, numbers, range, TINY, tuned, watch } from "./setup.ts";

const SEEDS = Number(Deno.env.get("RH_TEST_SEEDS") ?? 1);
const HOUR = 3_600_000;
const base = Math.floor(Date.now() / HOUR) * HOUR;

function makeItem({ below, oneOf }) {
  return {
    k: oneOf(["a", "a", "b", 7, undefined]),
    n: oneOf([below(1000), below(1000) / 8, below(3), null]),
    mixed: oneOf([1, "1", "x", "X", true, null, undefined, [1, 2], [], new Date(5), 2n]),
    deep: oneOf([{ v: below(4) }, [{ v: 1 }, { v: below(4) }], "flat", undefined]),
  };
}

const listed = (value) => Array.isArray(value) ? value : [value ?? null];
const deepOf = ({ deep }) => Array.isArray(deep) ? deep.map(({ v }) => v) : [deep?.v ?? null];
const FILTERS = [
  [undefined, () => true],
  ["n:>=60", ({ n }) => n !== null && n >= 60],
  ["mixed:1", ({ mixed }) => listed(mixed).some((value) => value === 1 || value === "1")],
  ["deep.v:!1", (item) => !deepOf(item).includes(1)],
  [[{ n: null }, "mixed:x*"], ({ n, mixed }) => n === null || mixed === "x" || mixed === "X"],
];
const TERMS = [["", () => true], ["", () => true], ["k:a", ({ k }) => k === "a"], ["k:!a", ({ k }) => k !== "a"]];

async function check(c, plain, random, insertTs) {
  const [[terms, inTerms], [filter, inFilter]] = [random.oneOf(TERMS), random.oneOf(FILTERS)];
  const times = random.oneOf([{}, {}, { start: new Date(base - 5 * HOUR) }, { end: new Date(base - 3 * HOUR) }]);
  const scope = { ...times, insertTs: insertTs && random.below(3) === 0 };
  const options = { ...scope, filter };
  const all = await plain.find("", { ...scope, limit: null, desc: true });
  const items = all.filter((item) => inTerms(item) && inFilter(item));
  const values = items.map(({ n }) => n).filter((n) => n !== null);
  const byN = items.toSorted((a, b) => (b.n ?? -1) - (a.n ?? -1));
  await random.oneOf([
    async () => assert.equal(await c.count(terms, options), items.length),
    async () =>
      assert.deepEqual(await c.aggregate({ all: "count", sum: "sum(n)", kinds: "distinct(n)" }, terms, options), {
        all: items.length,
        sum: values.reduce((sum, n) => sum + n, 0),
        kinds: new Set(values).size,
      }),
    async () => {
      const counts = new Map();
      for (const item of items) for (const v of new Set(deepOf(item))) counts.set(v, (counts.get(v) ?? 0) + 1);
      const rows = await c.aggregate("count", terms, { ...options, by: "deep.v" });
      assert.deepEqual(new Map(rows.map((row) => [row["deep.v"], row.count])), counts);
    },
    async () => {
      const counts = [...Map.groupBy(items, ({ k }) => k ?? null)].map(([k, group]) => [k, group.length]);
      assert.deepEqual(new Map(await c.countBy("k", terms, options)), new Map(counts));
    },
    async () => {
      const counts = (await c.histogram(terms, { ...options, bucket: "1h" })).map(({ count }) => count);
      assert.equal(counts.reduce((sum, count) => sum + count, 0), items.length);
    },
    async () => {
      const found = await c.find(terms, { ...options, sortBy: "-n", desc: true, offset: 2, limit: 5 });
      assert.deepEqual(numbers(found), numbers(byN.slice(2, 7)));
    },
    async () => {
      const [sortBy, paged] = [random.oneOf(["-n", undefined]), []];
      let after;
      do {
        const page = await c.page(terms, { ...options, sortBy, desc: true, limit: 17, after });
        paged.push(...page.items);
        after = page.next;
      } while (after);
      assert.deepEqual(numbers(paged), numbers(sortBy ? byN : items));
    },
    async () => assert.deepEqual(numbers(await Array.fromAsync(c.scan(terms, options))), numbers(items).reverse()),
  ])();
}

const SETUPS = {
  "plain": [{}, {}],
  "insertion times and expiry": [{ insertTs: true, ttl: true }, {}],
  "three shards": [{ shards: 3 }, {}],
  "little memory and short replies": [{}, { budgetBytes: 12_000, replyBytes: 30 }],
  "the planner's own choice": [{ insertTs: true }, { prefer: undefined, storeAgainAfterMs: 10_000 }],
  "walks": [{ insertTs: true }, { prefer: "index" }],
};

for (const [title, [definition, tuning]] of Object.entries(SETUPS)) {
  for (const seed of range(SEEDS)) {
    test(`answers follow every change: ${title}, seed ${seed}`, async ({ make, url, call, keys }) => {
      using _ = tuned({ ...TINY, ...tuning });
      const random = dice(seed * 100 + title.length);
      const { below, oneOf } = random;
      const writer = make({ indexFields: "k", stats: false, ...definition });
      const connections = [await connect(url), await connect(url)];
      const dated = () => new Date(base + oneOf([-below(9), -below(9), -4, -below(9) - below(100) / 100, 30]) * HOUR);
      const fill = () => writer.addMany(range(40).map(() => makeItem(random)), { ts: dated });
      let ids = await fill();
      const anyId = () => oneOf(ids);
      const copyKeys = async () => (await keys()).filter((key) => key.includes(":columns"));
      const changes = [
        async () => ids.push(...await writer.addMany(range(below(12)).map(() => makeItem(random)))),
        async () => ids.push(await writer.add(makeItem(random), { ts: dated() })),
        async () => ids.push(await writer.add(makeItem(random), { ts: new Date(Date.now() - below(20)) })),
        () => writer.update(anyId(), makeItem(random)).catch((error) => assert.equal(error.name, "NotFoundError")),
        () => writer.deleteMany(range(below(4)).map(anyId)),
        async () => {
          // One leaves and another takes its very time, so that no count changes.
          const old = await writer.get(anyId(), { tsFmt: "%FT%T.%f%:z" });
          if (old && await writer.delete(old._id)) {
            ids.push(await writer.add(makeItem(random), { ts: new Date(old._ts) }));
          }
        },
        async () => definition.ttl && await writer.update(anyId(), {}, { ttl: new Date(1) }).catch(() => {}),
        async () => {
          const key = oneOf([...await copyKeys(), undefined]);
          if (key) await call("DEL", key);
        },
        async () => {
          const at = below(2);
          await connections[at].close();
          connections[at] = await connect(url);
        },
        async () => {
          const which = below(8);
          if (which === 0) ids = await writer.clearKeyspace().then(fill);
          else if (which === 1) ids.push(...await fill());
          else if (which === 2) await writer.deleteWhere("", { filter: "n:<60" });
        },
      ];
      for (let step = 0; step < 150; step++) {
        for (let more = below(3); more > 0; more--) await oneOf(changes)();
        const reader = new Collection("t", "c", { connection: oneOf(connections), stats: false });
        await check(reader, writer, random, definition.insertTs);
      }
      await Promise.all(connections.map((connection) => connection.close()));
    });
  }
}

for (const seed of range(2 * SEEDS)) {
  test(`an item counts once, whatever is written between a query's scripts, seed ${seed}`, async ({ make, url }) => {
    using _ = tuned(TINY);
    const { below, oneOf } = dice(seed);
    const writer = make({ stats: false });
    const ts = () => new Date(base + oneOf([-below(9), -below(9), -below(9), seed % 2 ? 30 : 0]) * HOUR);
    let serial = 0;
    const live = new Map();
    const add = async (options) => live.set(++serial, await writer.add({ serial, n: below(50) }, options));
    for (let i = 0; i < 80; i++) await add({ ts: ts() });
    let [steady, writing] = [new Set(), Promise.resolve()];
    const write = async () => {
      const chosen = oneOf([...live.keys()]);
      await oneOf([
        () => add(),
        () => add({ ts: ts() }),
        () => writer.increment(live.get(chosen), "n"),
        () => writer.increment(live.get(chosen), "n"),
        () => writer.delete(live.get(chosen)).then(() => (live.delete(chosen), steady.delete(chosen))),
      ])();
    };
    for (let round = 0; round < 8; round++) {
      await using connection = await connect(url);
      watch(connection, () => writing = writing.then(() => below(3) === 0 ? write() : undefined));
      const c = new Collection("t", "c", { connection, stats: false });
      for (let again = 0; again < 4; again++) {
        steady = new Set(live.keys());
        const [first, second, scanned] = await Promise.all([
          c.aggregate("count, max(n)", "", { by: "serial" }),
          c.aggregate("count", "", { by: "serial" }),
          Array.fromAsync(c.scan("", { filter: "n:>=0" })),
        ]);
        for (const [name, rows] of Object.entries({ first, second, scanned })) {
          const seen = new Set(rows.map(({ serial }) => serial));
          assert.deepEqual([seen.size, rows.filter(({ count = 1 }) => count !== 1)], [rows.length, []], name);
          assert.deepEqual([...steady].filter((serial) => !seen.has(serial)), [], name);
        }
      }
    }
    await using connection = await connect(url);
    const rows = await new Collection("t", "c", { connection }).aggregate("count", "", {
      by: "serial",
      sortBy: "serial",
    });
    assert.deepEqual(rows.map(({ serial }) => serial), [...live.keys()]);
  });
}

test("the newest item is not taken for its earlier self when two small segments join", async ({ make }) => {
  using _ = tuned({ prefer: "blocks" });
  const c = make();
  const ids = await c.addMany(range(30).map(() => ({ n: 1 })));
  for (const [round, id] of ids.toReversed().entries()) {
    assert.deepEqual(await c.aggregate("sum(n)"), { "sum(n)": 30 + round });
    await c.update(id, { n: 2 });
  }
});
