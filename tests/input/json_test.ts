import * as fc from "fast-check";
import { pathToFileURL } from "node:url";
import { getObjFromJson, LimitError, stringToObj, ValidationError, yieldObjsFromJson } from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";
import { savedForms } from "./saved_forms.ts";

Deno.test("stacked JSON reads as JSON.parse reads each value", () => {
  fc.assert(
    fc.property(fc.array(fc.json({ stringUnit: "binary" })), fc.constantFrom("\n", " ", "\r\n"), (texts, gap) => {
      assert.deepEqual([...yieldObjsFromJson(texts.join(gap))], texts.map((text) => JSON.parse(text)));
    }),
    { seed: 1 },
  );
});

Deno.test("any text gives a value or an error with its position", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."{}[](),:'\"\\ \nbux01.-e", "None") });
  fc.assert(
    fc.property(texts, (text) => {
      try {
        getObjFromJson(text);
      } catch (error) {
        assert.ok(error instanceof ValidationError);
        assert.match(error.message, /line \d+, column \d+/);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});

Deno.test("Python's tuples, sets, prefixes, escapes and long integers are read", () => {
  const text = String.raw`{1: (2,), 'a': (3), u'b': {'x', 4}, "c": r'\n', 'd': 'it\'s \xe9\U0001F600', 'e': b'\xc3\xa9',
    'f': 12345678901234567890, 'g': [inf, (),],}`;
  assert.deepEqual(getObjFromJson(text), {
    1: [2],
    a: 3,
    b: new Set(["x", 4]),
    c: "\\n",
    d: "it's é😀",
    e: "é",
    f: 12345678901234567890n,
    g: [Infinity, []],
  });
});

Deno.test("a b'…' wrapper is unescaped as bytes, unless the text is said to be cleaned", () => {
  assert.deepEqual(getObjFromJson(String.raw`b'{"a": "caf\xc3\xa9\\n"}\n'`), { a: "café\n" });
  assert.deepEqual(stringToObj("b'<a>1</a>'"), { a: { $: 1 } });
  assert.equal(getObjFromJson("b'[1]'", { cleaned: true }), "[1]");
});

Deno.test("a fault is reported with its line and column, and code is a fault", () => {
  for (
    const [text, position] of [
      ['{"a": 1,\r\n "b" 2}', "line 2, column 6"],
      ['{"a"}', "line 1, column 5"],
      ['["😀", oops]', "line 1, column 7"],
      ['{"a": 1} junk', "line 1, column 10"],
      ['"\\u12"', "line 1, column 2"],
      ["[007]", "line 1, column 2"],
      ["", "line 1, column 1"],
      ["__import__('os')", "line 1, column 1"],
      ["[1 + 1]", "line 1, column 4"],
    ]
  ) assert.throws(() => getObjFromJson(text), new RegExp(`Malformed JSON at ${position}:`), text);
});

Deno.test("256 levels are read and more are a LimitError", () => {
  assert.equal(getObjFromJson("[".repeat(256) + "]".repeat(256)).length, 1);
  for (const text of ["[".repeat(257) + "]".repeat(257), "(".repeat(100_000), '{"a":'.repeat(100_000)]) {
    assert.throws(() => getObjFromJson(text), LimitError);
  }
});

Deno.test("__proto__ is an ordinary key in JSON", () => {
  const object = getObjFromJson("{'__proto__': {'polluted': 1}, 'constructor': 2}");
  assert.deepEqual(Object.keys(object), ["__proto__", "constructor"]);
  assert.equal(object.polluted, undefined);
});

Deno.test("a stream starts at pos and hands each value's text to a decoder", () => {
  assert.deepEqual([...yieldObjsFromJson("log: [1] 2.50", { pos: 4, decoder: String })], ["[1]", "2.50"]);
});

Deno.test("a file is read from its URL in any encoding, and never from its path", () => {
  const path = Deno.makeTempFileSync({ suffix: ".json" });
  try {
    for (const [form, bytes] of savedForms('{"name":\r\n"Émile"}')) {
      Deno.writeFileSync(path, bytes);
      assert.deepEqual([pathToFileURL(path), bytes].map((from) => getObjFromJson(from).name), ["Émile", "Émile"], form);
    }
    assert.throws(() => getObjFromJson(path), /pass its URL/);
    assert.throws(() => getObjFromJson(pathToFileURL(`${path}.gone`)), /Cannot read .*\.gone/);
  } finally {
    Deno.removeSync(path);
  }
});
