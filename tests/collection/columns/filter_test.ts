import { nth, SHARDS } from "../setup.ts";
import { assert, dice, error, numbers, range, tinyTest, tuned } from "./setup.ts";

/** Checks filters on a field `v`: each finds these of the values, through columns and through fetched rows. */
async function assertFinds(c, values, cases, options = {}) {
  await c.addMany(values.map((v) => ({ v, all: 1 })));
  for (const [filter, expected] of cases) {
    for (const prefer of ["columns", "walk"]) {
      using _ = tuned({ prefer });
      const found = await c.find("all:1", { filter, desc: false, limit: null, ...options });
      assert.deepEqual(found.map(({ v }) => v), expected, `${Deno.inspect(filter)} by ${prefer}`);
      assert.equal(await c.count("all:1", { filter, ...options }), expected.length);
    }
  }
}

const ALL = { indexFields: "all" };

tinyTest("a filter means what the same terms mean", async ({ make }) => {
  const values = [0, -0, 7, 7.5, -3, 1e21, NaN, Infinity, "7", "007", "7.50", "a", "B", "", "true", "True", "null"];
  values.push(true, false, null, undefined, "\u{1F600}", "\uFFFD", "12345678901234567891", "12345678901234567892");
  const c = make({ indexFields: "v" });
  await c.addMany(values.map((v) => ({ v })));
  const { oneOf, below } = dice(1);
  const words = [
    "0",
    "7",
    "007",
    "7.50",
    '"7"',
    "a",
    '""',
    "true",
    "True",
    "NaN",
    "1e+21",
    "\uFFFD",
    "12345678901234567891",
  ];
  const term = () =>
    below(8) ? `v:${oneOf(["", "!", ">", ">=", "<", "<="])}${oneOf(words)}` : oneOf(["v:null", "v:!null"]);
  const objects = [7, "7", 0, [true, null], [], { not: [7, "a"] }, { gte: 7, lt: Infinity }, { gt: "7" }, NaN];
  for (const terms of [...range(150).map(() => range(1 + below(3)).map(term).join()), ...objects.map((v) => ({ v }))]) {
    const expected = numbers(await c.find(terms, { limit: 99 }));
    assert.deepEqual(numbers(await c.find("", { filter: terms, limit: 99 })), expected, Deno.inspect(terms));
    // The terms themselves, tested on columns.
    assert.deepEqual(
      numbers(await c.find(terms, { sortBy: SHARDS > 1 ? "-_ts" : "-_id", limit: 99 })),
      expected,
      Deno.inspect(terms),
    );
  }
});

tinyTest(
  "wildcards ignore case, and the operators on text are literal",
  ({ make }) =>
    assertFinds(
      make(ALL),
      ["/api/a", "/API/b", "/apix", "a*b", "aXb", "ab", 500, 404, "ΟΔΟΣ", null, { a: "b" }, "aba"],
      [
        ["v:/api/*", ["/api/a", "/API/b"]],
        ["v:*PI*, v:!*x", ["/api/a", "/API/b"]],
        ["v:a*b", ["a*b", "aXb", "ab"]],
        ["v:ab*ba", []],
        ['v:"a*b"', ["a*b"]],
        [{ v: "a*b" }, ["a*b"]],
        ["v:5*, v:404", [500, 404]],
        ["v:*οσ*", ["ΟΔΟΣ"]],
        [{ v: { startsWith: "/api/" } }, ["/api/a"]],
        [{ v: { startsWith: "/api/", ignoreCase: true } }, ["/api/a", "/API/b"]],
        [{ v: { contains: "*" } }, ["a*b"]],
        [{ v: { startsWith: "a", endsWith: "b", not: "ab" } }, ["a*b", "aXb"]],
        [{ v: { eq: "axb", ignoreCase: true } }, ["aXb"]],
        [{ v: /^\/api\/|0/gi }, ["/api/a", "/API/b"]],
      ],
    ),
);

tinyTest("many wildcards do not make a long text slow", async ({ make }) => {
  const c = make();
  await c.add({ v: "a".repeat(200_000) });
  assert.equal(await c.count("", { filter: `v:${"*a".repeat(200)}*b*` }), 0);
});

tinyTest(
  "in an array some element passes, and for a negation none matches",
  ({ make }) =>
    assertFinds(make(ALL), [["deno", "old"], ["deno"], [], "deno", [[1], [9]], [4], undefined], [
      ["v:deno", [["deno", "old"], ["deno"], "deno"]],
      ["v:deno, v:!old", [["deno"], "deno"]],
      ["v:!deno", [[], [[1], [9]], [4], undefined]],
      ["v:>2, v:<5", [[4]]],
      ["v:9", [[[1], [9]]]],
      ["v:null", [undefined]],
    ]),
);

tinyTest("a name is the field of that very name, else a path, which goes through arrays", async ({ make }) => {
  const c = make();
  await c.addMany([
    { request: { host: "a" } },
    { "request.host": "b", request: { host: "a" } },
    { request: [{ host: "c" }, { host: ["a"] }] },
    { request: "a" },
    { "a.b": { c: 1 }, ["__proto__"]: 2 },
  ]);
  const found = async (filter) => numbers(await c.find("", { filter, desc: false }));
  assert.deepEqual(await Promise.all(["a", "b", "null"].map((v) => found(`request.host:${v}`))), [[1, 3], [2], [4, 5]]);
  assert.deepEqual([await found("a.b.c:1"), await found("__proto__:2")], [[5], [5]]);
  assert.deepEqual([await found("constructor:!null"), await found("request.length:!null")], [[], []]);
});

tinyTest("a Date compares with a Date, or with a time that is spelled", ({ make }) => {
  const [early, noon, late] = ["2024-03-13T23:30Z", "2024-03-14T12:00Z", "2025-01-01T00:00Z"].map((t) => new Date(t));
  return assertFinds(make(ALL), [early, noon, late, "2024-03-14T13:00:00Z", "soon", 5], [
    [{ v: { lt: noon } }, [early]],
    [{ v: { gte: noon, lt: late } }, [noon, "2024-03-14T13:00:00Z"]],
    [{ v: noon }, [noon]],
    ["v:<2024-03-14", []],
    ["v:<2024-03-14 01:00", [early]],
    ["v:2024-03-14 13:00", [noon]],
    ["v:>=2025", [late]],
  ], { tsTz: "Europe/Paris" });
});

tinyTest("numbers, bigints and decimal text compare exactly", ({ make }) => {
  const big = 10n ** 19n;
  return assertFinds(make(ALL), [big, big + 1n, "10000000000000000001", "9999999999999999999", 1e19, 0.1, "0.10", 5n], [
    [{ v: { gt: big } }, [big + 1n, "10000000000000000001"]],
    ["v:>=10000000000000000000, v:<10000000000000000001", [big, 1e19]],
    [{ v: big + 1n }, [big + 1n, "10000000000000000001"]],
    [{ v: { lte: 0.1 } }, [0.1, "0.10"]],
    ["v:<0.10000000000000000001", [0.1, "0.10"]],
    ["v:5", [5n]],
  ]);
});

tinyTest(
  "an array of filters is OR, and an empty one matches nothing",
  ({ make }) =>
    assertFinds(make(ALL), [1, 2, 3, "x"], [
      [[{ v: 1 }, "v:>2"], [1, 3]],
      [[["v:1"], ["v:1, v:x"]], [1, "x"]],
      [[], []],
      [["v:1", ""], [1, 2, 3, "x"]],
      [null, [1, 2, 3, "x"]],
    ]),
);

tinyTest("every query takes a filter, and gives only the fields that were asked for", async ({ make }) => {
  const c = make({ indexFields: "k", insertTs: true });
  await c.addMany(range(30).map((n) => ({ n, k: n % 2 })), {
    ts: ({ n }) => new Date(Date.now() - (30 - n) * 60_000 + 30_000),
  });
  const filter = "n:>=10, n:<20";
  const only = { filter, getFields: "k", includeMeta: false };
  assert.deepEqual(await c.find("k:1", { ...only, limit: 2, offset: 1 }), [{ k: 1 }, { k: 1 }]);
  assert.deepEqual(await Array.fromAsync(c.scan("k:0", only)), range(5).map(() => ({ k: 0 })));
  assert.deepEqual(await c.count("", { filter, since: "15m, 1h" }), { "15m": 5, "1h": 10 });
  assert.deepEqual(await c.find("", { filter, count: true, since: "15m", until: "12m", insertTs: true }), 3);
  assert.deepEqual(await c.countBy("k", "", { filter: "n:<3" }), [[0, 2], [1, 1]]);
  await assert.rejects(c.countBy("n", "", { filter }), error("QueryError", /not indexed/));
  assert.deepEqual((await c.histogram("", { filter })).map(({ count }) => count), range(10).map(() => 1));
  const drawn = await Promise.all(range(120).map(() => c.random("k:1", { filter })));
  assert.deepEqual([...new Set(drawn.map(({ n }) => n))].sort(), [11, 13, 15, 17, 19]);
  assert.equal(await c.random("", { filter: "n:99" }), null);

  const feed = c.tail("", only);
  await c.addMany([{ n: 1, k: "no" }, { n: 12, k: "yes" }]);
  assert.deepEqual((await feed.next()).value, { k: "yes" });
  await feed.return();
  assert.deepEqual(await c.updateWhere("k:1", { n: 0 }, { filter, limit: 2 }), [nth(12), nth(14)]);
  assert.deepEqual([await c.deleteWhere("", { filter }), await c.size()], [9, 23]);
});

tinyTest("a filter that sets no condition does not let a write take everything", async ({ make }) => {
  const c = make();
  await c.add({ n: 1 });
  for (const filter of ["", " , ", {}, [{}], ["n:2", ""], { n: { not: [] } }, null]) {
    await assert.rejects(c.deleteWhere("", { filter }), error("QueryError", /needs terms/));
    await assert.rejects(c.updateWhere("", { n: 2 }, { filter }), error("QueryError", /needs terms/));
  }
  assert.deepEqual([await c.deleteWhere("", { filter: [] }), await c.get(nth(1))], [0, { n: 1 }]);
});

tinyTest("two workers that claim jobs by a filter never get the same one", async ({ make }) => {
  await make().addMany(range(30).map(() => ({ state: "new" })));
  const work = async (c) => {
    const mine = [];
    for (let ids; (ids = await c.updateWhere("", { state: "taken" }, { filter: "state:new", limit: 1 })).length > 0;) {
      mine.push(...ids);
    }
    return mine;
  };
  const claimed = (await Promise.all([work(make()), work(make())])).flat();
  assert.deepEqual([claimed.length, new Set(claimed).size], [30, 30]);
});

tinyTest("a bad filter is a QueryError that shows the right form", async ({ make }) => {
  const c = make();
  await c.add({ ms: 1 });
  for (
    const [filter, message] of [
      [{ ms: { $gte: 1 } }, /unknown operator "\$gte". Did you mean "gte"\? The operators are eq, not, gt/],
      [{ request: { host: "a" } }, /For a nested field, write \{ "request.host": … \}/],
      ["ms:=>5", /unknown operator =>.* ! > >= < <=/],
      ["ms>5", /as in ms:>5/],
      [{ ms: undefined }, /needs a string, .*found undefined/],
      [{ ms: {} }, /needs a value or an operator/],
      [{ ms: { gt: NaN } }, /can be compared with/],
      [{ ms: { lt: new Date(NaN) } }, /Invalid Date/],
      [{ ms: { contains: 5 } }, /needs text for contains/],
      ["_ts:>5", /use since, until/],
      [5, /is text such as "ms:>800"/],
      [["ms:1", undefined], /found undefined/],
      [() => true, /is text such as/],
    ]
  ) await assert.rejects(c.find("", { filter }), error("QueryError", message));
  await assert.rejects(c.find("ms:1"), error("QueryError", /not indexed.*filter: "ms:…"/));
  await assert.rejects(c.aggregate("sum(ms)", "ms:1"), error("QueryError", /not indexed/));
  await assert.rejects(c.count("", { filter: { ms: range(10_001) } }), error("LimitError", /10000 values/));
});

tinyTest("an index over arrays gets one warning that names filter", async ({ make }) => {
  const [warn, warnings] = [console.warn, []];
  console.warn = (line) => warnings.push(line);
  try {
    await make({}, "older").addMany([{ tags: ["x"], a: [{ b: 1 }] }]);
    const older = make({ indexFields: "tags, a.b" }, "older");
    for (const terms of ["tags:x", "tags:x", "a.b:1", "a.b:1"]) assert.deepEqual(await older.find(terms), []);
    assert.deepEqual(warnings.map((line) => /"(.*?)".*(arrays).*filter/.exec(line).slice(1)), [
      ["tags", "arrays"],
      ["a.b", "arrays"],
    ]);
    await assert.rejects(older.add({ tags: ["y"] }), error("ValidationError", /filter/));
  } finally {
    console.warn = warn;
  }
});
