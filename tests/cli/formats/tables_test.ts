/** Tables and JSON as other programs write them. */
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { decodeLeniently } from "../../../cli/formats/encodings.ts";
import { listsAt } from "../../../cli/formats/json_list.ts";
import { readJson } from "../../../cli/formats/json_reader.ts";
import { assert } from "../../support/assert.ts";
import { inPieces } from "../pieces.ts";
import { imported, read } from "./read.ts";

const bytes = (text) => Buffer.from(text, "latin1");

Deno.test("a first line that is data is not a header", async () => {
  const headerless = [
    "2024-03-14 09:30:01,200,/a\n2024-03-14 09:30:02,404,/b\n",
    "ann,30\nbo,25\n",
    "1;ann\n2;bo\n",
    "192.0.2.1\tGET\n192.0.2.2\tGET\n",
    "ann,ann@a.example\nbo,bo@a.example\n",
    "ann,2023\nbo,2019\n",
  ];
  for (const text of headerless) await assert.rejects(read(text), /line 1 holds data.*--columns/, text);
  assert.deepEqual(await read("ann,30\nbo,25\n", { columns: "a,b" }), [{ a: "ann", b: 30 }, { a: "bo", b: 25 }]);
});

Deno.test("years, days and sizes can name columns, with a note where they could be a row", async () => {
  for (const text of ["land,2023,2024\nFR,1.5,2\n", "land,2024-03-14,2024-03-15\nFR,1,2\n"]) {
    const { items, notes } = await imported(text);
    assert.deepEqual([items.length, notes], [1, ""], text);
  }
  const { items, notes } = await imported("size,8,16,32\nsmall,1,2,3\n");
  assert.deepEqual(items, [{ size: "small", 8: 1, 16: 2, 32: 3 }]);
  assert.match(notes, /Line 1 was taken for the header.*--columns/);
});

Deno.test("a header that is repeated further down is not data, and may have another order", async () => {
  const { items, notes } = await imported("a,b\n1,2\n\ufeffa,b\n3,4\nb,a\n6,5\n");
  assert.deepEqual(items, [{ a: 1, b: 2 }, { a: 3, b: 4 }, { a: 5, b: 6 }]);
  assert.match(notes, /header is repeated/);
  assert.deepEqual(await read("word\nverb\nword\n"), [{ word: "verb" }, { word: "word" }]);
});

Deno.test("a lone quote in a TSV file is text, and a quoted cell may still span lines", async () => {
  const titles = async (text) => (await read(`id\ttitle\tn\n${text}`)).map(({ title }) => title);
  assert.deepEqual(await titles('1\t"Heroes\t5\n2\tPlain\t6\n3\tSingle 12"\t7\n'), ['"Heroes', "Plain", 'Single 12"']);
  assert.deepEqual(await titles('1\t"Heroes\t5\n2\tPlain\t6\n'), ['"Heroes', "Plain"]);
  assert.deepEqual(await titles('1\t"two\nlines"\t5\n2\t"a\tb"\t6\n3\t"c"\t7\n'), ["two\nlines", "a\tb", "c"]);
});

Deno.test("a backslash escapes a quote only where doubled quotes make no sense of the line", async () => {
  const rows = await read(String.raw`id,msg,n
1,"said \"hi\", then left",5
2,"C:\dir\",6
3,"\"hi\"",7`);
  assert.deepEqual(rows.map(({ msg }) => msg), ['said "hi", then left', "C:\\dir\\", '"hi"']);
});

Deno.test("versions stay text, and other numbers that lose something are noted", async () => {
  assert.deepEqual(await read("appVersion,version\n3.1,1\n3.10,2\n"), [
    { appVersion: "3.1", version: 1 },
    { appVersion: "3.10", version: 2 },
  ]);
  const merged = await imported("a,conversion\n1,3.1\n2,3.10\n");
  assert.equal(merged.items[1].conversion, 3.1);
  assert.match(merged.notes, /"3.1" and "3.10" become the same number. --types conversion=text/);
  for (const amount of ["0.123456789012345678", "12345678901234.5678"]) {
    assert.match((await imported(`id,amount\n1,${amount}\n`)).notes, /"amount".*digits. --types amount=text/);
    assert.match((await imported(`{"amount":${amount}}`)).notes, /"amount" has more digits/);
  }
  assert.equal((await imported("a,b,c\n0.30000000000000004,0.10000000000000001,1.500000000000000000\n")).notes, "");
});

Deno.test("infinity is a number among numbers, and Python's JSON is read", async () => {
  assert.deepEqual(await read("a,b\ninf,inf\n0.5,sup\n-Infinity,x\n"), [
    { a: Infinity, b: "inf" },
    { a: 0.5, b: "sup" },
    { a: -Infinity, b: "x" },
  ]);
  assert.deepEqual(await read('{"a":NaN,"b":[-Infinity],"c":": NaN"}\n'), [{ a: NaN, b: [-Infinity], c: ": NaN" }]);
});

Deno.test("an _id is dropped only from an export", async () => {
  assert.deepEqual(await read('{"_id":"order:eu:1001"}\n{"_id":"order-1002"}\n{"_id":"a:b:1","_ts":"2024-03-14"}'), [
    { source_id: "order:eu:1001" },
    { source_id: "order-1002" },
    {},
  ]);
});

Deno.test("flags reach into nested JSON, and two columns can date a row", async () => {
  const nested = await imported('{"r":{"host":"a","at":1710408601.25}}', { "index": "r.host", "ts-field": "r.at" });
  assert.deepEqual(nested.items, [{ r: { host: "a", at: 1710408601.25 } }]);
  assert.deepEqual(await read('{"r":{"n":"7"}}', { types: "r.n=number" }), [{ "r": { n: "7" }, "r.n": 7 }]);
  assert.deepEqual(nested.times, ["2024-03-14T09:30:01.250Z"]);
  const mongo = '{"at":{"$date":"2024-03-14T09:30:01Z"}}\n{"at":{"$date":{"$numberLong":"1710408602000"}}}';
  assert.deepEqual((await imported(mongo, { "ts-field": "at" })).times, ["2024-03-14T09:30:01", "2024-03-14T09:30:02"]);
  const joined = await imported("date,time\n2024-03-14,17:45:02\n2024-03-15,\n", { "ts-field": "date,time" });
  assert.deepEqual([joined.times[0], joined.items[1]], ["2024-03-14T17:45:02", '3: column "date,time" has no date']);
  await assert.rejects(read("date,time\n2024-03-14,1:00\n", { "ts-field": "date,tim" }), /"tim".*Did you mean "time"/);
});

Deno.test("the list of rows inside an object is named in the hint, and read with --rows", async () => {
  const text = JSON.stringify({ scale: [1, 1], data: { events: [{ t: 1 }, 5] }, next: "x" }, null, 1);
  assert.match((await imported(text)).notes, /--rows data.events$/);
  await assert.rejects(read(text, { "ts-field": "t" }), /one object.*--rows data.events$/);
  assert.deepEqual(await read(text, { rows: "data.events" }), [{ t: 1 }, '11: expected a JSON object, found "5"']);
  await assert.rejects(read(text, { rows: "events" }), /no list there. It has lists at "scale", "data.events"/);
  await assert.rejects(read(text.slice(0, -3), { rows: "data.events" }), /ends inside/);
});

Deno.test("--rows gives its list whatever surrounds it, in pieces of any size", async () => {
  const parts = [fc.jsonValue(), fc.array(fc.jsonValue()), fc.nat(2), fc.nat(8)] as const;
  const property = fc.asyncProperty(...parts, async (other, rows, indent, size) => {
    const text = JSON.stringify({ before: other, data: { other: { rows: [1] }, rows }, after: other }, null, indent);
    const found = (await Array.fromAsync(readJson(listsAt(inPieces(text, size + 1), "data.rows")))).flat();
    assert.deepEqual(found.map((value) => JSON.parse(value.text)), JSON.parse(text).data.rows);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

Deno.test("a banner or a cut line above JSON Lines is left out, with a note", async () => {
  for (const top of ["> app@1.0.0 start\n> node server.js\n\n", '\n\nsg":"cut"}\n']) {
    const { items, notes } = await imported(`${top}{"a":1}\n{"a":2}\n`);
    assert.deepEqual(items, [{ a: 1 }, { a: 2 }]);
    assert.match(notes, /first record is on line 4/);
  }
});

Deno.test("with --skip-bad a stray byte spoils its line alone, and a real U+FFFD none", async () => {
  const skip = { "skip-bad": true };
  const [good, bad, replacement] = await read(bytes('{"a":"\xc3\xa9"}\n{"a":"\xe9"}\n{"a":"\xef\xbf\xbd"}\n'), skip);
  assert.deepEqual([good, replacement], [{ a: "é" }, { a: "\ufffd" }]);
  assert.match(bad, /^2: it has bytes that do not fit/);
  assert.match((await read(bytes("a,b\nx,1\n\x81\x90,2\n"), skip))[1], /^3: it has bytes/);
  await assert.rejects(read(bytes("a\n\xcf\xe0\xe2\xe0\n\xcf\xe0\xe2\xe0\n"), skip), /--encoding windows-1251/);
  // GBK spells some UTF-8 by accident.
  await assert.rejects(read(bytes(`a\n${"\xd6\xd0\xce\xc4\xd2\xbb\n".repeat(3)}`), skip), /--encoding.*gbk/);

  const unit = fc.constantFrom("a", "é", "\ufffd", "😀");
  const property = fc.asyncProperty(fc.string({ unit }), fc.nat(4), async (text, size) => {
    const all = Buffer.concat([Buffer.from(text), bytes("\xff"), Buffer.from(text)]);
    const pieces = await Array.fromAsync(decodeLeniently(inPieces(all, size + 1), "utf-8"));
    assert.equal(pieces.join(""), `${text}\udfff${text}`);
  });
  await fc.assert(property, { seed: 1 });
});

Deno.test("gzip is unpacked, and other compression is named", async () => {
  const packed = gzipSync('{"a":1}\n');
  assert.deepEqual(await read(Buffer.concat([packed, gzipSync('{"a":2}\n')])), [{ a: 1 }, { a: 2 }]);
  const named = Buffer.concat([
    packed.subarray(0, 10).with(3, 8),
    bytes("a.json\0"),
    packed.subarray(10),
    bytes("\0\0"),
  ]);
  assert.deepEqual([await read(named), (await imported(named)).notes], [[{ a: 1 }], ""]);
  const long = Array.from({ length: 30_000 }, (_, a) => `{"a":${a}}\n`).join("");
  const stray = await imported(Buffer.concat([gzipSync(long), bytes("stray")]));
  assert.deepEqual([stray.items.length, stray.notes], [
    30_000,
    "The bytes after the end of the gzip data were left out.",
  ]);
  await assert.rejects(read(packed.with(-8, packed.at(-8) ^ 1)), /gzip data is damaged.*data check/);
  await assert.rejects(read(packed.subarray(0, -6)), /gzip data is damaged or cut short/);
  for (const [name, start] of [["bzip2", "BZh91AY&SY"], ["xz", "\xfd7zXZ\0"], ["zstd", "\x28\xb5\x2f\xfd"]]) {
    await assert.rejects(read(bytes(`${start}\x81\x81`)), new RegExp(`compressed with ${name}. Pipe it in`));
  }
});
