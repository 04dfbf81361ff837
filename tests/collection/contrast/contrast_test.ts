import { tuned } from "../columns/setup.ts";
import { assert, error, range, test, testOneShard } from "../setup.ts";
import { CAUSES, START, traffic } from "./traffic.ts";

const HOUR = 3_600_000;
const SLOW = { filter: "ms:>800" };
const dated = { ts: ({ line }) => new Date(START + line * 1000) };
const named = (rows) => rows.map(({ field, value }) => [field, value]);

test("the counts and shares of every row are those that its filter gives", async ({ make }) => {
  const c = make({ indexFields: "method" });
  await c.addMany(Object.values(CAUSES).flatMap((cause, seed) => traffic(seed, 1500, cause, 1)), dated);
  for (
    const [terms, options] of [["", {}], ["method:GET", { search: "-plan:team", end: new Date(START + 1_200_000) }]]
  ) {
    const rows = await c.contrast(SLOW, terms, { ...options, limit: null });
    const count = (filter) => c.count(terms, { ...options, filter });
    const [selected, others] = [await count("ms:>800"), await count("ms:<=800")];
    assert.ok(rows.length >= 3);
    for (const { field, value, filter, ...figures } of rows) {
      const [inside, outside] = [
        await count({ ...filter, ms: { gt: 800 } }),
        await count({ ...filter, ms: { lte: 800 } }),
      ];
      assert.deepEqual(filter, { [field]: value });
      assert.deepEqual(figures, { count: inside, share: inside / selected, otherShare: outside / others }, field);
    }
    assert.deepEqual(await c.contrast(SLOW, terms, { ...options, limit: 2 }), rows.slice(0, 2));
  }
});

testOneShard("the sample goes by ids, which shards give in another order")(
  "a packed collection gives the same rows as an ordinary one",
  async ({ make }) => {
    using _ = tuned({ blockItems: 256 });
    const items = Object.values(CAUSES).flatMap((cause, seed) => traffic(seed, 700, cause, 1));
    const [ordinary, packed] = [make(), make({ packed: true }, "packed")];
    for (const c of [ordinary, packed]) await c.addMany(items, dated);
    for (
      const selection of [SLOW, { search: "disk full" }, { filter: "region:eu-west", start: new Date(START + 99_000) }]
    ) {
      const rows = await ordinary.contrast(selection);
      assert.ok(rows.length > 1);
      assert.deepEqual(await packed.contrast(selection), rows);
    }
  },
);

test("what is new in the last hour is a kind of message, and never the time itself", async ({ make }) => {
  const c = make();
  const now = Date.now();
  const lines = range(3000).map((n) => {
    const at = new Date(now - (3000 - n) * HOUR / 1000 + 1800);
    const times = {
      at,
      iso: at.toJSON(),
      day: at.toJSON().slice(0, 10),
      epoch: Math.floor(+at / 60_000) * 60,
      line: n,
    };
    const message = n > 2000 && n % 50 === 0 ? `disk sd${n} is full` : `request ${n} took ${n % 97} ms`;
    return { ...times, clock: at.toUTCString().slice(5, 22), message };
  });
  await c.addMany(lines, { ts: ({ at }) => at });
  const filter = { "pattern(message)": "disk <*> is full" };
  assert.deepEqual(await c.contrast({ since: "1:hour" }), [
    { field: "pattern(message)", value: "disk <*> is full", count: 19, share: 19 / 1000, otherShare: 0, filter },
  ]);
  assert.equal((await c.contrast({ since: "1:hour" }, "", { fields: "line" }))[0].field, "line");
});

test("nested fields, lists, missing fields and values of mixed types are compared", async ({ make }) => {
  const c = make();
  await c.addMany(
    range(400).map((n) => {
      const bad = n % 4 === 0;
      return {
        result: { ok: !bad, code: bad ? 7 : 0 },
        req: { headers: { via: bad && n % 8 === 0 ? "proxy" : "direct" } },
        tags: bad ? ["any", "retry", "retry"] : ["any"],
        status: bad ? (n % 8 ? 503 : "503") : 200,
        ...!bad && { user: `u${n}` },
      };
    }),
  );
  const rows = await c.contrast({ filter: { "result.ok": false } });
  assert.deepEqual(rows.map(({ field, value, count }) => [field, value, count]), [
    ["user", null, 100],
    ["status", 503, 100],
    ["result.code", 7, 100],
    ["tags", "retry", 100],
    ["req.headers.via", "proxy", 50],
  ]);
  const chosen = await c.contrast({ search: "status:503" }, "", { fields: "req, bin(result.code, 5)" });
  assert.deepEqual(named(chosen), [["bin(result.code, 5)", 5], ["req.headers.via", "proxy"]]);
});

test("a value and the range or pattern that holds it make one row", async ({ make }) => {
  const c = make();
  await c.addMany(
    range(1000).map((n) => n % 5 ? { ms: 1, id: n, text: `job ${n} ran` } : { ms: 900, id: 500, text: "job 5 died" }),
  );
  assert.deepEqual(named(await c.contrast(SLOW)), [["pattern(text)", "job <*> died"], ["id", 500]]);
});

test("durations in text are compared by ranges", async ({ make }) => {
  const c = make();
  await c.addMany(
    range(1000).map((n) => ({ bad: n % 10 === 0, took: n % 10 ? `${n % 97}ms` : `${1 + n % 70 / 10}s` })),
  );
  const [{ field, share, otherShare }, ...others] = await c.contrast({ filter: "bad:true" });
  assert.deepEqual([field, share > 0.8, otherShare < 0.05, others], ["duration(took)", true, true, []]);
});

test("a time that is not the item's own is compared, and a line number in a busy log is not", async ({ make }) => {
  const c = make();
  const lines = range(4000).map((line) => {
    const late = line >= 3700;
    return { line, slot: late && line % 2 ? "09:07" : "18:30", born: late && line % 3 ? "1990-01-01" : "1985-05-05" };
  });
  await c.addMany(lines, { ts: ({ line }) => new Date(START + Math.floor(line / 50) * 10_000) });
  const rows = await c.contrast({ start: new Date(START + 740_000) });
  assert.deepEqual(named(rows), [["born", "1990-01-01"], ["slot", "09:07"]]);
});

test("every row's filter finds its items, whatever the names and values", async ({ make }) => {
  const c = make({ pickleFields: "loop, map" });
  const loop = { name: "x" };
  loop.self = loop;
  await c.addMany(
    range(600).map((n) => {
      const bad = n % 3 === 0;
      const odd = {
        "a.b": "",
        "Price (USD)": 1e300 * (n % 97),
        "my url": `/u/${n}`,
        big: 2n ** 70n,
        at: new Date(0),
        nan: NaN,
      };
      const usual = {
        "a.b": "x",
        "Price (USD)": -(n % 89) / 1e9,
        "my url": `/v/${n}/x`,
        big: 1n,
        at: new Date(1),
        nan: 1,
      };
      return { bad, ...bad ? { ...odd, loop, map: new Map([[1, 2]]) } : usual };
    }),
  );
  const rows = await c.contrast({ filter: "bad:true" }, "", { limit: null });
  const fields = rows.map(({ field }) => field);
  for (const field of ["a.b", "Price (USD)", 'route("my url")', "big", "at", "nan", "loop.name"]) {
    assert.ok(fields.includes(field), field);
  }
  for (const { filter, count } of rows) assert.equal(await c.count("", { filter: { ...filter, bad: true } }), count);
});

test("an empty side gives no row, and a selection that selects nothing is explained", async ({ make }) => {
  const c = make();
  assert.deepEqual(await c.contrast({ since: "1h" }), []);
  await c.addMany(range(50).map((n) => ({ n, kind: n % 2 })));
  for (const filter of ["n:>100", "n:>=0"]) assert.deepEqual(await c.contrast({ filter }), []);
  for (const selection of [undefined, "ms:>800", {}, { search: " " }]) {
    await assert.rejects(c.contrast(selection), error("QueryError", /needs a filter, a search or a time range/));
  }
  await assert.rejects(c.contrast({ fliter: "n:1" }), { message: /"fliter".*"filter"/ });
  await assert.rejects(c.contrast(SLOW, "", { field: "n" }), { message: /"field".*"fields"/ });
  await assert.rejects(c.contrast({ since: "1h, 2h" }), error("QueryError", /one time range/));
});

test("the shares add up while another client writes", async ({ make }) => {
  const c = make();
  const item = (n) => ({ ms: n % 4 ? 1 : 900, zone: n % 4 ? "a" : "b" });
  await c.addMany(range(2000).map(item));
  let writing = true;
  const writer = (async () => {
    for (let n = 0; writing; n++) await c.add(item(n));
  })();
  try {
    for (let round = 0; round < 5; round++) {
      const [{ value, share, otherShare }] = await c.contrast(SLOW);
      assert.deepEqual([value, share, otherShare], ["b", 1, 0]);
    }
  } finally {
    writing = false;
    await writer;
  }
});
