import * as fc from "fast-check";
import * as input from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";

const { fromString, getListFromArgStrings, stringToConvertedList, LimitError, ValidationError } = input;

Deno.test("a messy list is converted and keeps its leading zeros", () => {
  assert.deepEqual(stringToConvertedList("dog, 01, 2, 3.10, none, true"), ["dog", "01", 2, 3.1, null, true]);
});

Deno.test("text that a number would change stays text", () => {
  for (
    const text of ["-007", "9007199254740993", "0.12345678901234567890123", "12e3456", "1e-999", "1_000", "-", "."]
  ) {
    assert.equal(fromString(text), text);
  }
});

Deno.test("every number reads back from its own text", () => {
  const numbers = fc.oneof(fc.maxSafeInteger(), fc.double({ min: -1e15, max: 1e15, noNaN: true }));
  fc.assert(fc.property(numbers, (number) => fromString(String(number)) === number), { seed: 1 });
});

Deno.test("a value that is not text is returned untouched", () => {
  const date = new Date();
  assert.equal(fromString(date), date);
  assert.equal(input.decode(date), date);
});

Deno.test("splitting undoes joining, whatever the delimiters and spaces", () => {
  const parts = fc.array(fc.tuple(fc.stringMatching(/^\w([\w ]*\w)?$/), fc.constantFrom(",", " ; ", "|", ",, ")));
  fc.assert(
    fc.property(parts, (pairs) => assert.deepEqual(input.stringToList(pairs.flat().join("")), pairs.map(([w]) => w))),
    { seed: 1 },
  );
});

Deno.test("arguments of any shape flatten, and a list that contains itself is a LimitError", () => {
  assert.deepEqual(getListFromArgStrings("a,b,c", ["d", "e"], "f,g", null), [..."abcdefg"]);
  const cycle = [];
  cycle.push(cycle);
  assert.throws(() => getListFromArgStrings(cycle), LimitError);
});

Deno.test("an unknown option names the nearest valid one", () => {
  assert.throws(() => fromString("1", { keep_num_as_string: true }), /Did you mean "keepNumAsString"/);
});

Deno.test("an argument of the wrong type is a ValidationError in every function", () => {
  const takeAnything = ["fromString", "decode", "getListFromArgStrings"];
  for (const [name, call] of Object.entries(input)) {
    if (/^[a-z]/.test(name) && !takeAnything.includes(name)) assert.throws(() => call(null), ValidationError, name);
  }
});
