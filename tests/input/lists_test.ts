import * as fc from "fast-check";
import { chunkList, findItems, QueryError, sortByKeys, ValidationError } from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";

const found = (values, terms) => Array.from(findItems(values.map((v) => ({ v })), terms), ({ v }) => v);

Deno.test("a list matches when an element does, and a negation when none does", () => {
  assert.deepEqual(found([["a", "b"], ["c"], []], "v:a"), [["a", "b"]]);
  assert.deepEqual(found([["a", "b"], ["c"], []], "v:!a"), [["c"], []]);
});

Deno.test("comparisons hold within one type only", () => {
  assert.deepEqual(found([5, "10", 11n, "zebra", null, true, NaN], "v:>=6"), ["10", 11n]);
  assert.deepEqual(found(["apple", "pear", 3], "v:> m"), ["pear"]);
  assert.deepEqual(found([new Date(0), new Date(2e12)], "v:>2020-01-01"), [new Date(2e12)]);
  assert.deepEqual(found(["007", 7], "v:007"), ["007"]);
  assert.deepEqual(found([2n ** 64n, 2n ** 64n + 1n], `v:${2n ** 64n}`), [2n ** 64n]);
});

Deno.test("$ matches in both directions, but never a blank", () => {
  assert.deepEqual(found(["BOLT", "big bolts here", "", null, "nut"], "v:$bolts"), ["BOLT", "big bolts here"]);
});

Deno.test("terms in an array may hold delimiters and colons", () => {
  assert.deepEqual(found(["a, b:c", "a"], ["v:a, b:c"]), ["a, b:c"]);
});

Deno.test("a malformed term is refused at the call", () => {
  for (const terms of ["active", ":x", "p:>"]) assert.throws(() => findItems([], terms), QueryError);
});

Deno.test("an operator and its opposite divide the items between them", () => {
  const values = fc.array(fc.oneof(fc.integer({ min: 0, max: 3 }), fc.constantFrom("1", "a", "Ab", "", null)));
  const opposites = fc.constantFrom(["", "!"], ["==", "!="], ["$", "~"]);
  fc.assert(
    fc.property(values, opposites, fc.constantFrom("1", "a", "none"), (all, operators, operand) => {
      const [yes, no] = operators.map((operator) => found(all, `v:${operator}${operand}`));
      assert.deepEqual(all.filter((value) => !yes.includes(value)), no);
    }),
    { seed: 1 },
  );
});

Deno.test("a reversed sort keeps ties in order and missing values last", () => {
  const items = [{ id: 1 }, { id: 2, a: { n: 1 } }, { id: 3, a: { n: 5n } }, { id: 4, a: { n: 1 } }];
  assert.deepEqual(sortByKeys(items, "a.n", { reverse: true }).map(({ id }) => id), [3, 2, 4, 1]);
});

Deno.test("mixed types and lists sort in a fixed order", () => {
  const sorted = sortByKeys(["b", [1, 10], null, 2, [1, 9], false].map((v) => ({ v })), "v");
  assert.deepEqual(sorted.map(({ v }) => v), [false, 2, "b", [1, 9], [1, 10], null]);
});

Deno.test("a chunk size must be a positive whole number", () => {
  for (const size of [0, -1, 1.5, "2"]) assert.throws(() => chunkList([1], size), ValidationError);
});

Deno.test("sortByKeys takes its keys as separate arguments too", () => {
  const items = [{ a: 1, b: 2, "a, b": 3 }, { a: 1, b: 1, "a, b": 2 }, { a: 0, b: 3, "a, b": 4 }];
  const order = (...args) => sortByKeys(items.values(), ...args).map(({ b }) => b);
  assert.deepEqual(order("a", "b"), [3, 1, 2]);
  assert.deepEqual(order("a", ["b"], { reverse: true }), [2, 1, 3]);
  assert.deepEqual(order(["a; b"], undefined), [3, 1, 2]);
  assert.deepEqual(order(["a, b"]), [1, 2, 3]);
});
