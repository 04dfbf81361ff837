import { searchMarker } from "../../../lib/collection/query/language/search/matching.ts";
import { parseSearch } from "../../../lib/collection/query/language/search/syntax.ts";
import { test } from "../setup.ts";
import { assert, error, onEveryRoute, range } from "./setup.ts";

const LINES = [
  { level: "info", host: "api-1", ms: 5, message: "Payment timeout, will retry", user: "u1" },
  { level: "ERROR", host: "api-10", ms: 900, message: "java.net.SocketTimeoutException in payment", user: "u10" },
  { level: "warn", host: "b", ms: 150, message: "Connection refused: it timed out", note: "a, b", paid: true },
  { level: "info", ms: 12.5, message: "Error: boom at 09:30:01 https://a.example/x", user: null },
  { name: "Café Straße", tags: ["東京タワー", { deep: [404, "Ünïcode => 🙂"] }], took: "1.2s" },
].map((line, n) => ({ ...line, n: `n${n}` }));

async function check(c, cases, options) {
  for (const [search, expected] of Object.entries(cases)) {
    const found = await c.find("", { search, itemFormat: "{n}", desc: false, ...options });
    assert.deepEqual([search, found.join("").replaceAll("n", "")], [search, expected]);
  }
}

onEveryRoute("words are found in any field, whatever their case and accents", async ({ fill }) => {
  await check(await fill(LINES), {
    "timeout": "01",
    "PAYMENT timeout": "01",
    "sockettimeoutexception": "1",
    '"socket timeout"': "1",
    "time": "",
    "time*": "012",
    "*fused": "2",
    "pay*retry": "0",
    '"connection refused"': "2",
    '"refused connection"': "",
    "“timed out”": "2",
    "timedout": "",
    "cafe strasse": "4",
    "cafe\u0301": "4",
    "unicode": "4",
    "京タ": "4",
    "404": "4",
    "5": "0",
    "12.50": "3",
    "api-1": "0",
    "deep": "",
    "true": "",
    '"=>"': "4",
    "🙂": "4",
  });
});

onEveryRoute("a search can name fields, compare, negate and group", async ({ fill }) => {
  await check(await fill(LINES), {
    "level:error": "1",
    'message:"timed out"': "2",
    "level:(error OR warn)": "12",
    "user:u1": "0",
    "paid:true": "2",
    "tags.deep:404": "4",
    "host:=api-1": "0",
    "host:=API-1": "",
    'note:="a, b"': "2",
    "ms:>800": "1",
    "ms:[5 TO 150]": "023",
    "ms:[150 TO *]": "12",
    "ms:(<10 OR >800)": "01",
    "user:*": "01",
    "duration(took):>1000": "4",
    "bin(ms, 100):100": "2",
    "(ms * 2):>1000": "1",
    "severity(level):error": "1",
    "timeout payment -level:info": "1",
    "timeout AND retry": "0",
    "timeout, retry": "0",
    "boom OR timeout retry": "03",
    "(boom OR timeout) info": "03",
    "NOT info": "124",
    "-(info OR warn) -cafe": "1",
    "level:!info ms:*": "12",
  });
});

onEveryRoute("a word is found among thousands of fields", async ({ fill }) => {
  const c = await fill(range(30).map((n) => Object.fromEntries(range(100).map((k) => [`f${n}.${k}`, `w${n}x${k}`]))));
  assert.equal(await c.count("", { search: "w29x99 OR w3x0" }), 2);
});

onEveryRoute("no text is an error", async ({ fill }) => {
  const c = await fill(LINES);
  await check(c, {
    '"connection ref': "",
    '(warn OR "connection refused': "2",
    "boom) OR": "3",
    "Error: boom": "3",
    "09:30:01": "3",
    "https://a.example/x": "3",
    "payment & retry": "0",
    "_id:1": "",
    "route(:x": "",
    "ms:>": "01234",
    " ": "01234",
  });
  await assert.rejects(c.count("", { search: "a".repeat(1001) }), error("LimitError", /at most 1000 characters/));
  await assert.rejects(c.count("", { search: range(51).join(" ") }), error("LimitError", /at most 50 conditions/));
  await assert.rejects(c.count("", { search: ["a"] }), error("QueryError", /search is text/));
});

onEveryRoute("with searchFields, nothing else is read or can be named", async ({ make, fill }) => {
  await make({ uniqueField: "name" }, "user").add({ name: "u1", password: "secret" });
  const c = await fill(LINES, { referenceFields: "user--t:user" });
  await check(c, { "user.password:sec*": "0" });
  await check(c, {
    "payment": "01",
    "warn": "",
    "message:boom": "3",
    "tags.deep:404": "4",
    "level:info": "",
    "-level:info": "01234",
    "ms:>1": "",
    "(user.x + ms):*": "",
    "user.password:sec*": "",
  }, { searchFields: "message, tags, user" });
  await check(c, { payment: "" }, { searchFields: [] });
});

onEveryRoute("every read takes a search, and no write does", async ({ fill }) => {
  const c = await fill(LINES, { indexFields: "level" });
  const options = { search: "timeout", filter: "ms:<100" };
  assert.equal(await c.count("level:info", { search: "timeout" }), 1);
  assert.deepEqual(await c.countBy("level", "", options), [["info", 1]]);
  assert.equal((await c.histogram("", options))[0].count, 1);
  assert.deepEqual(await c.aggregate("sum(ms)", "", options), { "sum(ms)": 5 });
  assert.deepEqual(await c.random("", { ...options, fields: "n" }), { n: "n0" });
  assert.deepEqual(await Array.fromAsync(c.scan("", { ...options, getFields: "n", includeMeta: false })), [{
    n: "n0",
  }]);
  const { next } = await c.page("", { search: "timeout", limit: 1 });
  assert.equal((await c.page("", { search: "timeout", after: next })).items[0].n, "n0");
  await assert.rejects(c.page("", { search: "payment", after: next }), error("QueryError", /another query/));
  const tail = c.tail("", { search: "later", itemFormat: "{n}" });
  await c.addMany([{ n: "no" }, { n: "yes", text: "Later" }]);
  assert.equal((await tail.next()).value, "yes");
  await tail.return();
  await assert.rejects(c.deleteWhere("level:info", options), /unknown option "search"/);
});

test("updateWhere takes no search", async ({ make }) => {
  await assert.rejects(make().updateWhere("", { a: 1 }, { search: "a", filter: "b:1" }), /unknown option "search"/);
});

Deno.test("matches are marked in the text as it is stored", () => {
  const marked = (search, text, field = "message") =>
    searchMarker(parseSearch(search))(text, field).map((place) => String(text).slice(...place));
  assert.deepEqual(marked("cafe strasse -und", "Cafe\u0301 und Straße, CAFÉ"), ["Cafe\u0301", "Straße", "CAFÉ"]);
  assert.deepEqual(marked('timeout "socket timeout" level:x', "x SocketTimeoutException"), ["SocketTimeout"]);
  assert.deepEqual(marked("req:404", 404, "req.status"), ["404"]);
});
