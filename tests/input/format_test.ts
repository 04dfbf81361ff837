import * as fc from "fast-check";
import { getKeysInString, getStringMaker, LimitError } from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";

const format = (template, item, options) => getStringMaker(template, options)(item);

Deno.test("fields, paths, positions and braces are filled in", () => {
  const server = { name: "web01", status: "running", cpu: 45, disk: { ids: [7, 8] } };
  assert.equal(format("{name} ({status}) - CPU: {cpu}%", server), "web01 (running) - CPU: 45%");
  assert.equal(format("{{{disk.ids[1]}}} {disk.ids.0} {name!r}", server), '{8} 7 "web01"');
  assert.equal(format("{1} {} {:>3}", ["a", "b"]), "b a   b");
});

Deno.test("an own key wins, whatever spaces, dots and colons it holds", () => {
  const item = { "first name": "Kim", "a.b": 1, a: { b: 2 }, "og:title": "T", "n:d": "own", n: 5 };
  assert.equal(format("{first name} {a.b} {og:title} {og:title:>2} {n:d}", item), "Kim 1 T  T own");
});

Deno.test("specifications give what Python gives", () => {
  for (
    const [spec, value, text] of [
      [".1f", 12.345, "12.3"],
      [".0f", 2.5, "2"],
      [".2f", 2.675, "2.67"],
      [".2f", 0.125, "0.12"],
      [",", 1234567, "1,234,567"],
      [",.2f", -1234.5, "-1,234.50"],
      ["010,d", 1234, "00,001,234"],
      ["+05d", 42, "+0042"],
      ["#X", 255, "0XFF"],
      ["08b", 5, "00000101"],
      [".1%", 0.256, "25.6%"],
      [".2e", 12345, "1.23e+04"],
      [".3g", 1000, "1e+03"],
      ["g", 100, "100"],
      [",d", 12345678901234567890n, "12,345,678,901,234,567,890"],
      ["*^7", "ab", "**ab***"],
      [":>4", "é", ":::é"],
      [".2", "😀😀😀", "😀😀"],
    ]
  ) assert.equal(format(`{v:${spec}}`, { v: value }), text, spec);
});

Deno.test("a missing key gives the default, and inherited properties count as missing", () => {
  assert.equal(format("[{a}{constructor}{s.length}{b:4.1f}]", { s: "x" }), "[    ]");
  assert.equal(format("{a} {b.c} {og:title}", {}, { missingKeyDefault: "?" }), "? ? ?");
});

Deno.test("a value of any type is shown, and is never itself a template", () => {
  const item = { n: null, d: new Date(0), o: { a: [1] }, m: new Set([1n]), s: "{n}", text: "1.25", word: "n/a" };
  assert.equal(format("{n} {d} {o} {m} {s}", item), 'null 1970-01-01T00:00:00.000Z {"a":[1]} Set(1) { 1n } {n}');
  assert.equal(format("{text:.1f} {word:.1f} {n:.1f}", item), "1.2 n/a null");
  assert.equal(format("", { a: 1 }), '{"a":1}');
});

Deno.test("a broken template says what is wrong", () => {
  assert.throws(() => getStringMaker("ab {c"), /unmatched "\{" at column 4/);
  assert.throws(() => format("{ms:.1q}", { ms: 1 }), /not a format specification/);
  assert.throws(() => format("{ms:999999999}", { ms: 1 }), LimitError);
});

Deno.test("keys are listed without specifications or escaped braces", () => {
  assert.deepEqual(getKeysInString("{{a}} {b:>5} {c.d!r} {og:title} {"), ["b", "c.d", "og:title"]);
});

Deno.test("text with its braces doubled comes out as it was", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."{}a:.! "), minLength: 1 });
  fc.assert(fc.property(texts, (text) => format(text.replace(/[{}]/g, "$&$&"), { a: 1 }) === text), { seed: 1 });
});
