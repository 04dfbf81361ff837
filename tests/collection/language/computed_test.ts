import { test } from "../setup.ts";
import { assert, error, onEveryRoute, range, tuned, valuesOf, watch } from "./setup.ts";

const listed = (c, options, terms = "") => c.find(terms, { itemFormat: "{n}", desc: false, limit: null, ...options });

onEveryRoute("a computed field works in a filter, a sort, a key and a measure", async ({ fill }) => {
  const took = ["1.2s", "45ms", "1m", "soon", undefined, "900ms"];
  const c = await fill(took.map((took, n) => ({ n, took, kind: "a", path: `/users/${n}` })), { indexFields: "kind" });
  for (const terms of ["", "kind:a"]) {
    assert.deepEqual(await listed(c, { filter: "duration(took):>1000" }, terms), ["0", "2"]);
    assert.deepEqual(await listed(c, { filter: "duration(took):>1s, bin(n, 2):2" }, terms), ["2"]);
    assert.deepEqual(await listed(c, { filter: { "duration(took)": null } }, terms), ["3", "4"]);
    assert.deepEqual(await listed(c, { sortBy: "-duration(took)", limit: 3 }, terms), ["2", "0", "5"]);
    assert.deepEqual(await c.aggregate("max(duration(took) / 1000)", terms, { by: "route(path), bin(n, 4)" }), [
      { "route(path)": "/users/:id", "bin(n, 4)": 0, "max(duration(took) / 1000)": 60 },
      { "route(path)": "/users/:id", "bin(n, 4)": 4, "max(duration(took) / 1000)": 0.9 },
    ]);
  }
  const found = await Array.fromAsync(c.scan("", { filter: "n * 2:>=8", getFields: "took", includeMeta: false }));
  assert.deepEqual(found, [{}, { took: "900ms" }]);
  assert.equal(await c.deleteWhere("", { filter: "duration(took):<1s" }), 2);
});

onEveryRoute("a sort by a computed field passes over no block, and pages through all", async ({ fill }) => {
  const c = await fill(range(100).map((n) => ({ n, m: n * 37 % 100 })));
  const expected = range(100).sort((a, b) => b * 37 % 100 - a * 37 % 100).map(String);
  for (const _ of range(2)) assert.deepEqual(await listed(c, { sortBy: "-m * 2", limit: 3 }), expected.slice(0, 3));
  const seen = [];
  let after = null;
  do {
    const page = await c.page("", { sortBy: "0 - m", limit: 30, itemFormat: "{n}", after });
    seen.push(...page.items);
    after = page.next;
  } while (after);
  assert.deepEqual(seen, expected);
});

onEveryRoute("arithmetic has precedence and brackets, and gives null for what does not fit", async ({ fill }) => {
  const c = await fill([{ a: 6, b: "3", "sc-status": 2, "Price (USD)": 5, "x - y": 7, zero: 0, v: [1, "x", [2]] }]);
  const expected = {
    "a + b * 2": 12,
    "(a + b) * 2": 18,
    "a - b - 1": 2,
    "a / b / 2": 1,
    "a * -1": -6,
    "sc-status * Price (USD)": 10,
    '"x - y" + 1': 8,
    "a / zero": null,
    "a + absent": null,
    "v * 10": 20,
  };
  for (const [field, value] of Object.entries(expected)) {
    assert.deepEqual([field, (await c.aggregate({ most: `max(${field})` })).most], [field, value]);
  }
});

onEveryRoute("a stored field of that very name wins, however it is written", async ({ fill }) => {
  const names = ["duration(ms)", "a - b", "bin(kg)", "Email *", "x=a", "weight(kg)", "(a + b", '"a"'];
  const c = await fill([{ a: 9, b: 1, ms: "2s", ...Object.fromEntries(names.map((name) => [name, 5])) }], {
    indexFields: ["a - b"],
  });
  for (const name of names) {
    assert.deepEqual(await c.aggregate({ sum: `sum(${name})` }, "", { by: [name] }), [{ [name]: 5, sum: 5 }]);
    assert.equal(await c.count("", { filter: { [name]: 5 } }), 1);
  }
  await c.add({ a: 9, b: 1, ms: "2s" });
  assert.deepEqual(Object.values(await c.aggregate("sum(a - b), sum(duration(ms) * 2)")), [13, 4010]);
  assert.deepEqual(await c.countBy("a - b", "", { filter: "a:9" }), [[5, 1], [null, 1]]);
});

onEveryRoute("a field that cannot be read is a QueryError that points at the place", async ({ make, fill }) => {
  for (const c of [make({}, "empty"), await fill([{ price: 1 }])]) {
    for (
      const [field, message] of [
        ["price *", /"price \*" cannot be read after "price \*" \(character 8\): a field or a number is missing/],
        ["route(path", /character 11\): a closing bracket is missing/],
        ["bin(ms)", /after "bin\(ms" .*bin needs a width above 0/],
        ["bin(ms, 0)", /character 9\): bin needs a width/],
        ["hour(at, 2)", /hour takes no more arguments/],
        ["a + b)", /character 6\): this bracket was never opened/],
        ["duration(took)/1000", /an operator needs a space on each side/],
        ["_ts - 5", /at its start.*_ts can be given to date/],
      ]
    ) {
      await assert.rejects(c.aggregate("count", "", { by: [field] }), error("QueryError", message));
      await assert.rejects(c.find("", { sortBy: [field] }), error("QueryError", message));
      await assert.rejects(c.count("", { filter: { [field]: 1 } }), error("QueryError", message));
    }
  }
});

onEveryRoute("the parts of a time go by tsTz", async ({ fill }) => {
  const times = ["2024-03-31T00:30Z", "2024-03-31T01:30Z", "2024-03-31T22:30Z"].map((text) => new Date(text));
  const c = await fill(times.map((at) => ({ at, text: at.toISOString() })), { ts: ({ at }) => at });
  for (const field of ["_ts", "at", "text"]) {
    const by = `d=date(${field}), m=month(${field}), w=weekday(${field}), h=hour(${field})`;
    assert.deepEqual(await c.aggregate("count", "", { by, tsTz: "Europe/Paris" }), [
      { d: "2024-03-31", m: 3, w: 7, h: 1, count: 1 },
      { d: "2024-03-31", m: 3, w: 7, h: 3, count: 1 },
      { d: "2024-04-01", m: 4, w: 1, h: 0, count: 1 },
    ]);
  }
  assert.deepEqual(await c.aggregate("first=min(_ts), last=max(_ts)"), { first: times[0], last: times[2] });
});

onEveryRoute("severities compare by how bad they are", async ({ fill }) => {
  const c = await fill(["INFO", "Warning", 50, "crit", "loud", 7].map((level, n) => ({ level, n })));
  assert.deepEqual(await listed(c, { filter: "severity(level):>=warn" }), ["1", "2", "3"]);
  assert.deepEqual(await listed(c, { filter: "severity(level):error" }), ["2"]);
});

async function shop(make, fill) {
  const regions = make({ uniqueField: "code" }, "region");
  await regions.addMany([{ code: "FR", zone: "EU" }, { code: "US", zone: "NA" }]);
  const users = make({ uniqueField: "name", referenceFields: "country--t:region" }, "user");
  const [, bob] = await users.addMany([{ name: "ada", country: "FR", age: 36 }, {
    name: "bob",
    country: "US",
    age: 20,
  }]);
  await make({ uniqueField: "sku" }, "product").addMany([{ sku: "A", kind: "tool" }, { sku: "B", kind: "toy" }]);
  const orders = await fill([
    { n: 0, user: "ada", total: 1, lines: [{ sku: "A", qty: 1 }, { sku: "B", qty: 5 }], cc: ["bob", "eve"] },
    { n: 1, user: bob, total: 2, lines: [{ sku: "A", qty: 2 }, { sku: "Z", qty: 7 }] },
    { n: 2, user: "eve", total: 4 },
    { n: 3, user: "ada", total: 8 },
  ], { referenceFields: "user--t:user, cc--t:user, lines.sku--t:product" });
  return { users, orders };
}

onEveryRoute("a path goes through references, to the items as they are now", async ({ make, fill }) => {
  const { users, orders } = await shop(make, fill);
  const totals = async (by, c = orders) => valuesOf(await c.aggregate("sum(total)", "", { by }));
  assert.deepEqual(await totals("user.country"), [["FR", 9], [null, 4], ["US", 2]]);
  assert.deepEqual(await totals("user.country.zone", make()), [["EU", 9], [null, 4], ["NA", 2]]);
  assert.deepEqual(await totals("cc.age"), [[null, 15], [20, 1]]);
  assert.deepEqual(await listed(orders, { filter: "user.age:>18", sortBy: "user.age, -n" }), ["1", "3", "0"]);
  assert.deepEqual(await Array.fromAsync(make().scan("", { filter: "user.age * 2:40", itemFormat: "{n}" })), ["1"]);
  const kinds = await orders.aggregate("sum(lines.qty)", "", { by: "lines.sku.kind" });
  assert.deepEqual(valuesOf(kinds), [[null, 7], ["toy", 5], ["tool", 3]]);
  await users.update("ada", { country: "US" });
  assert.deepEqual(await totals("user.country"), [["US", 11], [null, 4]]);
});

onEveryRoute("every query follows references, also as the first call of an object", async ({ make, fill }) => {
  const { users, orders } = await shop(make, fill);
  const options = { filter: "user.age:20" };
  assert.equal(await make().count("", options), 1);
  assert.equal((await make().random("", options)).n, 1);
  assert.equal((await make().page("", options)).items[0].n, 1);
  assert.equal((await make().histogram("", options))[0].count, 1);
  const [row] = await make().aggregate("count", "", { ...options, by: "user.country", bucket: "1h" });
  assert.equal(row["user.country"], "US");

  const follower = make();
  const tail = follower.tail("", { ...options, itemFormat: "{n}" });
  await follower.size();
  await orders.addMany([{ n: 4, user: "ada" }, { n: 5, user: "bob" }]);
  assert.equal((await tail.next()).value, "5");
  await users.update("ada", { age: 20 });
  await orders.add({ n: 6, user: "ada" });
  // With a later match, a tail that missed the first fails here and does not wait for ever.
  await orders.add({ n: 7, user: "bob" });
  assert.equal((await tail.next()).value, "6");
  await tail.return();
  assert.equal(await make().deleteWhere("", { filter: "user.country:US" }), 3);
});

test("beside a second writer, each item counts once under its reference", async ({ make }) => {
  using _ = tuned({ segmentItems: 50 });
  await make({ uniqueField: "name" }, "user").addMany(range(400).map((name) => ({ name, odd: name % 2 })));
  const [orders, writer] = range(2).map(() => make({ referenceFields: "user--t:user" }));
  const ids = await orders.addMany(range(1000).map((n) => ({ user: n % 400, price: 2, qty: 3 })));
  let isWriting = true;
  const writing = (async () => {
    for (let n = 0; isWriting; n++) await writer.update(ids[n * 37 % 1000], { seen: n });
  })();
  try {
    for (const _ of range(10)) {
      const rows = await orders.aggregate("sum(price * qty)", "", { by: "user.odd", search: "3" });
      assert.deepEqual(valuesOf(rows), [[0, 3000], [1, 3000]]);
    }
  } finally {
    isWriting = false;
    await writing;
  }
});

onEveryRoute("loadRefData loads arrays of references, and paths into arrays", async ({ make, fill }) => {
  const { orders } = await shop(make, fill);
  const [first, second] = await orders.find("", { loadRefData: true, desc: false });
  assert.deepEqual([first.user.age, first.cc[0].age, first.cc[1]], [36, 20, "eve"]);
  assert.deepEqual([...first.lines, ...second.lines].map(({ sku }) => sku.kind ?? sku), ["tool", "toy", "tool", "Z"]);
});

onEveryRoute("the fields of a read may be paths", async ({ make, fill }) => {
  const c = await fill([{ req: { url: "/a", body: null }, "a.b": 1, n: 2, lines: [{ qty: 1 }, {}] }], {}, "paths");
  const getFields = "req.url, req.body, req.absent, a.b, lines.qty";
  const expected = { "req.url": "/a", "req.body": null, "a.b": 1, "lines.qty": [1, null] };
  assert.deepEqual(await c.find("", { getFields, includeMeta: false, filter: "n:2" }), [expected]);
  assert.deepEqual(await c.get((await c.find())[0]._id, getFields), expected);
  const { orders } = await shop(make, fill);
  const found = await orders.find("", { getFields: "n, user.country.zone", includeMeta: false, limit: 2 });
  assert.deepEqual(found, [{ n: 3, "user.country.zone": "EU" }, { n: 2 }]);
});

test("each referenced item is fetched once, in batches", async ({ make, connection }) => {
  await make({ uniqueField: "name" }, "user").addMany(range(60).map((n) => ({ name: `u${n}`, a: n % 2, b: n % 3 })));
  const orders = make({ referenceFields: "user--t:user" });
  await orders.addMany(range(900).map((n) => ({ user: `u${n % 30}` })));
  const { calls } = watch(connection);
  const rows = await orders.aggregate("count", "", { by: "user.a", filter: "user.b:0" });
  assert.deepEqual(valuesOf(rows), [[0, 150], [1, 150]]);
  const fetches = () =>
    calls.splice(0).filter(({ name }) => name === "get").map(({ args }) => args.filter((arg) => /^=u/.test(arg)));
  const batches = fetches();
  assert.deepEqual([batches.flat().length, batches.length < 30], [30, true]);
  assert.equal((await Array.fromAsync(orders.scan("", { filter: "user.a:*" }))).length, 900);
  assert.equal(fetches().flat().length, 30);
});

onEveryRoute("many references give the same answers from the other collection's columns", async ({ make, fill }) => {
  await make({ uniqueField: "code" }, "region").addMany(range(3).map((code) => ({ code, zone: `z${code}` })));
  const users = make({ uniqueField: "name", referenceFields: "region--t:region" }, "user");
  const ids = await users.addMany(range(900).map((name) => ({ name, region: name % 3 })));
  const keys = range(1200).map((n) => [n, String(n), ids[n] ?? "t:user:99999"][Math.floor(n / 3) % 3]);
  const orders = await fill(keys.map((user) => ({ user })), { referenceFields: "user--t:user" });
  const zones = async () => valuesOf(await orders.aggregate("count", "", { by: "z=user.region.zone", sortBy: "z" }));
  assert.deepEqual(await zones(), [["z0", 300], ["z1", 300], ["z2", 300], [null, 300]]);
  await Promise.all([users.update(0, { region: 1 }), users.delete(2)]);
  assert.deepEqual(await zones(), [["z0", 299], ["z1", 301], ["z2", 299], [null, 301]]);
});

test("a path filter passes over an array that contains itself", async ({ make }) => {
  const c = make({ pickleFields: "v" });
  const loop = [{ x: 1 }];
  loop.push(loop, loop);
  await c.addMany([{ v: loop }, { v: { inner: loop } }, { v: { x: 2 } }]);
  for (const filter of ["v.x:1", "v.x:2", "v.inner.x:1", "v.x * 2:2"]) assert.equal(await c.count("", { filter }), 1);
  assert.equal(await c.count("", { search: "1" }), 2);
  assert.deepEqual(valuesOf(await c.aggregate("sum(v.x)", "", { by: "v.x" })), [[2, 2], [1, 1], [null, 0]]);
});
