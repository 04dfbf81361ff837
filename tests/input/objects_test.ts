import * as fc from "fast-check";
import * as input from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";

const { castKeys, filterKeys, flattenAndIgnoreKeys, getValueAtKey, ignoreKeys, renameKeys, unflattenKeys } = input;
const data = { order: { details: { price: 99.99, items: ["phone", "case"] } }, user: { name: "John", verified: true } };

Deno.test("a path reads nested values, and a condition filters them", () => {
  assert.equal(getValueAtKey(data, "order.details.price"), 99.99);
  assert.deepEqual(getValueAtKey(data, "order.details.items"), ["phone", "case"]);
  assert.equal(getValueAtKey(data, "order.details.items", (item) => item.startsWith("c")), "case");
  assert.equal(getValueAtKey(data, "order.details.price", (price) => price < 5), null);
  assert.deepEqual(getValueAtKey({ rows: [{ a: 1 }, {}] }, "rows.a"), [1, null]);
  assert.equal(getValueAtKey(data, "user.constructor"), null);
});

Deno.test("filterKeys takes a condition under either spelling and ignores one for another key", () => {
  for (const key of ["order.details.items", "order__details__items"]) {
    const filtered = filterKeys(data, ["order.details.items"], { [key]: (item) => item === "case" });
    assert.deepEqual(filtered, { order__details__items: "case" });
  }
  assert.deepEqual(filterKeys(data, "user.name", { order: () => false }), { user__name: "John" });
});

Deno.test("a condition also gets the list's element, so a sibling key can pick the value", () => {
  const Tags = [{ Key: "Env", Value: "dev" }, { Key: "Empty" }, { Key: "Name", Value: "web" }];
  const isName = (_value, tag) => tag.Key === "Name";
  assert.equal(getValueAtKey({ host: { Tags } }, "host.Tags.Value", isName), "web");
  assert.equal(getValueAtKey(Tags, "Value", isName), "web");
  assert.equal(getValueAtKey({ Tags }, "Tags", isName), Tags[2]);
  assert.equal(getValueAtKey({ Tags }, "Tags.2", isName), Tags[2]);
  assert.deepEqual(filterKeys({ id: 1, Tags }, "id, Tags.Value", { Tags__Value: isName }), {
    id: 1,
    Tags__Value: "web",
  });
  // XML gives a list of one as its element.
  assert.deepEqual(Tags.map((tag) => getValueAtKey({ Tags: tag }, "Tags.Value", isName)), [null, null, "web"]);
});

Deno.test("patterns take character classes", () => {
  const object = { key1: 1, key3: 3, "key-": 4, "key]": 5, "key😀": 6, "key[": 7 };
  const dropped = {
    "key[12]": ["key1"],
    "k*[0-9]": ["key1", "key3"],
    "key[!1-3[]": ["key-", "key]", "key😀"],
    "key[^]1-3[-]": ["key😀"],
    "key[]😀-]": ["key-", "key]", "key😀"],
    "key[3-1]": [],
    "?ey[": ["key["],
  };
  for (const drop of [ignoreKeys, flattenAndIgnoreKeys]) {
    for (const [pattern, keys] of Object.entries(dropped)) {
      assert.deepEqual(Object.keys(object).filter((key) => !(key in drop(object, pattern))), keys, pattern);
    }
    assert.deepEqual(drop({ "rows[0]": 1, "cols[0].a": 2, b: 3 }, "rows[0], cols[0].*"), { b: 3 });
  }
});

Deno.test("ignoreKeys drops by wildcard and by path, inside lists too", () => {
  const object = { _id: 1, a1: 1, a22: 2, users: [{ name: "Kim", pin: 1 }] };
  assert.deepEqual(ignoreKeys(object, "_*, a?", ["users.pin"]), { a22: 2, users: [{ name: "Kim" }] });
  assert.equal(object.users[0].pin, 1);
  assert.equal(Object.keys(ignoreKeys({ ["a".repeat(5000)]: 1 }, `${"*a".repeat(30)}b`)).length, 1);
});

Deno.test("castKeys converts only the keys that are there, and names one that fails", () => {
  assert.deepEqual(castKeys({ a: "1", toString: "2" }, { a: Number, z: Number }), { a: 1, toString: "2" });
  assert.throws(() => castKeys({ a: "x" }, { a: BigInt }), /cast of "a" failed/);
});

Deno.test("keys that would collide are refused rather than lost", () => {
  assert.deepEqual(renameKeys({ a: 1, b: 2 }, { a: "b", b: "a" }), { b: 1, a: 2 });
  assert.throws(() => renameKeys({ a: 1, b: 2 }, { a: "b" }), /two keys would be named "b"/);
  assert.throws(() => flattenAndIgnoreKeys({ "a.b": 1, a: { b: 2 } }), /two values have the path "a.b"/);
  assert.throws(() => unflattenKeys({ a: {}, "a.b": 2 }), /"a" has a value and also keys/);
  assert.throws(() => unflattenKeys({ "a.b": 2, a: 1 }), /"a" has a value and also keys/);
});

Deno.test("unflattening undoes flattening", () => {
  const key = fc.constantFrom("a", "b", "", "0", "__proto__", "constructor");
  const { branch } = fc.letrec((tie) => ({
    branch: fc.array(fc.tuple(key, tie("value")), { maxLength: 3 }).map(Object.fromEntries),
    value: fc.oneof({ maxDepth: 4 }, fc.integer(), fc.array(fc.string()), tie("branch")),
  }));
  fc.assert(fc.property(branch, (tree) => assert.deepEqual(unflattenKeys(flattenAndIgnoreKeys(tree)), tree)), {
    seed: 1,
  });
});

Deno.test("__proto__ and constructor are ordinary keys", () => {
  const nested = unflattenKeys({ "__proto__.polluted": 1, "constructor.prototype.polluted": 2 });
  const text = '{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":2}}}';
  for (const copy of [nested, renameKeys(nested, {}), castKeys(nested, {}), ignoreKeys(nested, "x")]) {
    assert.equal(JSON.stringify(copy), text);
  }
  assert.equal({}.polluted, undefined);
});

Deno.test("a cycle or a path past the nesting limit is a LimitError", () => {
  const cycle = {};
  cycle.self = cycle;
  assert.throws(() => flattenAndIgnoreKeys(cycle), input.LimitError);
  assert.throws(() => ignoreKeys(cycle, "x"), input.LimitError);
  assert.throws(() => unflattenKeys({ ["a.".repeat(100_000)]: 1 }), input.LimitError);
});

Deno.test("keys may be separate arguments, and an array's element is split unless it is a key as it stands", () => {
  const pets = { Dogs: 1, Cats: 2, Birds: { Value: 3 }, Fish: 4 };
  const chosen = { Dogs: 1, Cats: 2, Birds__Value: 3 };
  assert.deepEqual(filterKeys(pets, ["Dogs, Cats", "Birds.Value"]), chosen);
  assert.deepEqual(filterKeys(pets, "Dogs, Cats", "Birds.Value"), chosen);
  assert.deepEqual(filterKeys(pets, "Dogs", ["Cats; Cows"], { Dogs: () => false }), {
    Dogs: null,
    Cats: 2,
    Cows: null,
  });
  assert.deepEqual(ignoreKeys(pets, ["D*, Cats", "*.Value"]), { Birds: {}, Fish: 4 });
  assert.deepEqual(flattenAndIgnoreKeys(pets, ["Cows | *.Value"]), { Dogs: 1, Cats: 2, Fish: 4 });

  const person = { "Last, First": "Lee, Kim", Last: "Lee" };
  assert.deepEqual(filterKeys(person, ["Last, First"]), { "Last, First": "Lee, Kim" });
  assert.deepEqual(filterKeys(pets, ["Last, First"]), { "Last, First": null });
  assert.deepEqual(ignoreKeys(person, ["Last, F*"]), { Last: "Lee" });
  assert.throws(() => filterKeys(pets, "Dogs", 5), /conditions: expected an object, found a number/);
});
