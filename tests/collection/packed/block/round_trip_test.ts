import * as fc from "fast-check";
import { CHANGED, EVERY_FIELD, pack, textsOf, valueAt } from "../../../../lib/collection/columns/column.ts";
import { Vocabulary } from "../../../../lib/collection/columns/dictionary.ts";
import { exactly, shapeAt, sourcesOf, textsAtPath, valueIn } from "../../../../lib/collection/columns/paths.ts";
import { decodeItem, NO_FIELDS } from "../../../../lib/collection/item/item.ts";
import { tokenOf } from "../../../../lib/collection/item/token.ts";
import { encodeValue } from "../../../../lib/collection/item/values.ts";
import {
  encodeBlock,
  isFilter,
  mayHold,
  probeOf,
  readSummary,
  summaryPart,
} from "../../../../lib/collection/source/packed/block/mod.ts";
import { assert, columnOf, hex, logLine, NAME, open, range, rowsOf, seeded } from "./setup.ts";

const pairsOf = (parts) => parts.flatMap((name, at) => at % 2 === 0 ? [[name, parts[at + 1]]] : []);
const indexes = (rows) => rows.map((_, row) => row);

/** The column that an ordinary collection makes of the same items. */
function expectedColumn(rows, path) {
  const items = rows.map(({ parts }) => new Map(pairsOf(parts)));
  const stored = new Map(sourcesOf(path).map((field) => [field, items.map((item) => item.get(field) ?? "")]));
  const vocabulary = new Vocabulary("c", path);
  return pack(textsAtPath(vocabulary, stored), vocabulary);
}

/** A column of numbers does not tell `null` from a missing field, and either side may have chosen that form. */
function assertSameColumn(found, expected, path) {
  const texts = (column) =>
    textsOf(column).map((text) => found.dictionary && expected.dictionary ? text : text || "null");
  assert.deepEqual(texts(found), texts(expected), JSON.stringify(path));
}

/** The stored texts of everything in a value that is neither an array nor a plain object. */
function scalarsIn(value) {
  const isContainer = Array.isArray(value) || value?.constructor === Object;
  return isContainer ? Object.values(value).flatMap(scalarsIn) : value === null ? [] : [encodeValue(value)];
}

function check(rows, paths) {
  const parts = encodeBlock(NAME, rows, paths);
  const items = rows.map(({ parts }) => decodeItem("c", parts));
  const whole = open(parts, { fields: "all" });
  assert.deepEqual(whole.items(indexes(rows)), rows.map(({ parts }) => parts));
  assert.deepEqual([...whole.ids()], rows.map(({ id }) => id));
  assert.deepEqual([...columnOf(parts, CHANGED).numbers], rows.map(({ time }) => time));

  for (const path of paths) {
    const some = rows.map(({ parts }) => pairsOf(parts).filter(([name]) => name === path).flat());
    assert.deepEqual(open(parts, { fields: [path] }).items(indexes(rows), [path]), some);
    assertSameColumn(columnOf(parts, path), expectedColumn(rows, path), path);

    const values = items.map((item) => valueIn(item, path));
    const extent = whole.extent(path), present = values.filter((value) => value !== null);
    if (extent) {
      assert.ok(present.every(Number.isFinite));
      assert.ok(extent.min === Math.min(...present) && extent.max === Math.max(...present));
    }

    const summary = parts.get(summaryPart(path)), tokens = [...new Set(values.map(tokenOf))].sort();
    if (isFilter(summary)) assert.ok(tokens.every((token) => mayHold(summary, probeOf(token))));
    else assert.deepEqual(readSummary("c", NAME, path, summary), tokens);
  }

  // A search of the leaves must meet every value, and no value that the item lacks.
  const leaves = whole.leaves.map((leaf) => columnOf(parts, leaf));
  items.forEach((item, row) => {
    const found = new Set(leaves.flatMap((column) => scalarsIn(valueAt(column, row))));
    assert.deepEqual(found, new Set(Object.values(item).flatMap(scalarsIn)));
  });
  return parts;
}

const KEYS = ["a", "b", "a.b", "b.a", "0", "", "__proto__", 'q"\\', "é"];
const key = fc.constantFrom(...KEYS);
const objectOf = (key, value) => fc.array(fc.tuple(key, value), { maxLength: 4 }).map(Object.fromEntries);
const jsonScalar = fc.oneof(
  fc.constantFrom(null, true, 1, "1", -0, "", "}", '",\\', "\ud800", "\0\x01", 1e21, 5e-324),
  fc.nat(3),
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.string({ unit: "binary" }),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    { arbitrary: jsonScalar, weight: 8 },
    { arbitrary: fc.constantFrom(1n, NaN, -Infinity, new Date(5)), weight: 1 },
    { arbitrary: fc.array(tie("value"), { maxLength: 2 }), weight: 1 },
    { arbitrary: objectOf(fc.oneof(key, key, key, fc.constantFrom("\0", "\udc00", "_id")), tie("value")), weight: 16 },
  ),
}));
const path = fc.array(key, { minLength: 1, maxLength: 3 }).map((keys) => keys.join("."));

Deno.test("any items come back exactly, whole or by column", async () => {
  const items = fc.array(objectOf(key, value), { maxLength: 12 });
  const paths = fc.array(fc.oneof(path, path, key.map(exactly), path.map(shapeAt)), { minLength: 8, maxLength: 8 });
  await fc.assert(fc.property(items, paths, (items, paths) => void check(rowsOf(items), paths)), {
    seed: 1,
    numRuns: 400,
  });
});

Deno.test("objects that have the same keys come back exactly, and so does every path into them", async () => {
  const inner = fc.oneof(jsonScalar, objectOf(fc.constantFrom("a", "b", "a.b"), jsonScalar));
  const item = fc.record({ a: fc.record({ a: inner, b: inner, "a.b": jsonScalar }, { requiredKeys: ["b"] }) });
  const paths = ["a", "a.a", "a.b", "a.a.b", "a.b.a", "a.b.a.b", "a.a.a.b", "a.c", "a.b.0"];
  const property = fc.property(fc.array(item, { minLength: 2 }), (items) => void check(rowsOf(items), paths));
  await fc.assert(property, { seed: 2, numRuns: 100 });
});

Deno.test("long columns of every kind of value come back exactly, also when the kinds are mixed", async () => {
  const kinds = [
    () => undefined,
    () => null,
    () => -0,
    (random) => random(5),
    (random) => random(400) - 200,
    (random) => random(1e7) / 1000,
    (random) => random(1e9) / 3,
    (random) => (random(2) ? 1 : -1) * (Number.MAX_SAFE_INTEGER - random(9)),
    (random, at) => 1.7e15 + 1000 * (at + random(3)),
    (random) => `u${random(3000)}`,
    (random) => String(random(1e9)).padStart(10, "0") + String(random(1e9)).padStart(10, "9"),
    (random) => hex(random, 33),
    (random) => hex(random, 8).toUpperCase(),
    (random) => `é${random(10)}${random(10)}${random(10)}`,
    (random) => `x${"é1"[random(2)]}${random(900) + 100}`,
    (random, at) => `r${at - random(3)}`,
    (random, at) => new Date(1.7e12 + 997 * at + random(50)),
    (random, at) => new Date(1.7e12 - 61_000 * at - random(50)).toISOString(),
    (random) => BigInt(random(1e6)),
    (random) => ({ n: random(1e6), [`k${random(3)}`]: "x" }),
  ];
  const mix = fc.array(fc.constantFrom(...kinds), { minLength: 1, maxLength: 3 });
  const property = fc.property(mix, fc.integer(), fc.integer({ min: 60, max: 900 }), (mix, seed, size) => {
    const random = seeded(seed);
    check(rowsOf(range(size).map((at) => ({ v: mix[random(mix.length)](random, at) }))), ["v", "v.n"]);
  });
  await fc.assert(property, { seed: 3, numRuns: 120, examples: kinds.map((kind) => [[kind], 1, 700]) });
});

Deno.test("ids and times are any safe integers, and a time may be unknown", async () => {
  const time = fc.oneof(fc.maxSafeInteger(), fc.integer(), fc.constant(NaN));
  const list = (number) => fc.array(number, { minLength: 20, maxLength: 20 });
  const times = fc.oneof(list(time), list(fc.constant(NaN)), list(fc.integer().map((ms) => 1000 * ms)));
  const ids = fc.uniqueArray(fc.oneof(fc.maxSafeInteger(), fc.nat()), { maxLength: 20 });
  const property = fc.property(ids, times, (ids, times) => {
    check(ids.sort((a, b) => a - b).map((id, at) => ({ id, time: times[at], parts: NO_FIELDS })), []);
  });
  await fc.assert(property, { seed: 4, numRuns: 200 });
});

Deno.test("a block may have more than 65,536 rows and values", () => {
  const rows = rowsOf(range(70_000).map((at) => ({ text: `a${at % 69_000}z` })));
  assert.deepEqual(open(encodeBlock(NAME, rows, []), { fields: "all" }).items(indexes(rows)), rows.map((r) => r.parts));
});

Deno.test("an item of 16 MiB, and objects that are nested deeply", () => {
  const rows = rowsOf([{ text: "é".repeat(8 * 1024 * 1024 - 10) }]);
  assert.ok(open(encodeBlock(NAME, rows, ["text"]), { fields: "all" }).items([0])[0][1] === rows[0].parts[1]);
  const nest = (inner) => range(200).reduce((a) => ({ a }), inner);
  check(rowsOf([nest(1), nest(2), nest("x")]), [Array(200).fill("a").join("."), "a.a.a"]);
});

Deno.test("keys that are ids do not get a part each, and common keys beside them still do", () => {
  const random = seeded(5);
  const items = range(1500).map((at) => ({ [`k${at}`]: at, ms: random(1e6), by: { [`u${at}`]: at, n: random(1e6) } }));
  items.push(Object.fromEntries(range(10_000).map((at) => [`wide${at}`, at])));
  const parts = check(rowsOf(items), ["k7", "ms", "by.u9", "by.n", "by", "wide9999", "k7.x"]);
  assert.ok(parts.size < 20);
  assert.equal(open(parts).lacking({ columns: ["ms"] }).length, 1);
  assert.deepEqual(open(parts).leaves, [EVERY_FIELD]);

  const common = () => Object.fromEntries(range(250).map((at) => [`c${at}`, random(9)]));
  const few = check(rowsOf(range(10).map((at) => ({ ...common(), [`k${at}`]: `v${at}` }))), ["k3"]);
  assert.ok(open(few).leaves.includes("k3"));
});

Deno.test("a query of a nested log needs one part for each leaf that it names", () => {
  const random = seeded(6);
  const paths = ["req.id", "ms", "req.headers.host", "req.headers.x.trace", "at"];
  const parts = check(rowsOf(range(2000).map((at) => logLine(random, at))), paths);
  const reader = open(parts);
  for (const path of [...paths, CHANGED]) assert.equal(reader.lacking({ columns: [path] }).length, 1, path);
  assert.deepEqual(reader.lacking({ columns: ["nowhere", "req.nowhere"] }), []);
  assert.deepEqual(reader.extent("level"), { min: 30, max: 50 });
  assert.equal(reader.extent("req.id"), undefined);
  assert.deepEqual(
    reader.leaves,
    ["level", "at", "req.id", "req.url", "req.headers.host", "req.headers.x.trace", "ms", "ratio", "error"],
  );
  assert.ok(columnOf(parts, "ms").numbers && columnOf(parts, "level").dictionary);
  assert.throws(() => reader.items([0]), /has not been fetched/);

  const whole = open(parts, { fields: "all" }), fetched = whole.bytes;
  whole.items([0]);
  assert.ok(reader.bytes < fetched && fetched < whole.bytes);
});
