import { LimitError, QueryError } from "../../../lib/errors.ts";
import { parseField } from "../../../lib/collection/query/language/field.ts";
import { FUNCTIONS } from "../../../lib/collection/query/language/functions/table.ts";
import { splitList } from "../../../lib/collection/query/language/lists.ts";
import { searchMarker, WordMatcher } from "../../../lib/collection/query/language/search/matching.ts";
import { parseSearch } from "../../../lib/collection/query/language/search/syntax.ts";
import { readTerms } from "../../../lib/collection/query/language/term_text.ts";
import { test } from "../setup.ts";
import { assert, dice, range } from "./setup.ts";

const SIGNS = [...'()"\\:,*-![]=<>. ', "“", " + ", " * ", " / ", " - ", "\0", "\ud800", "\u0301", "\n"];
const WORDS = ["a", "b", "n.x", "5", "0.5", "_ts", "_id", "__proto__", "bin(", "route(", "hour(", "é", "東", "🙂"];
const PIECES = [...SIGNS, ...WORDS, " OR ", " AND ", "NOT ", " TO ", "a:", "b:>", "null", "2024-03"];

function texts(seed, count) {
  const { below, oneOf } = dice(seed);
  return range(count).map(() => range(1 + below(12)).map(() => oneOf(PIECES)).join(""));
}

const ITEMS = [{ a: 5, b: "é 東 a", n: [{ x: 1 }, { x: [new Date(0)] }] }, { a: [2n, null], b: true }, {}];

test("any text is a field that works, or a QueryError", async ({ make }) => {
  const c = make();
  await c.addMany(ITEMS);
  const outcomes = new Set();
  for (const field of texts(1, 600)) {
    const { formula, fault } = parseField(field);
    const outcome = await c.aggregate({ _pos: "count" }, "", { by: [`key=${field}`] }).then(() => "works", (error) => {
      assert.ok(error instanceof QueryError, `${JSON.stringify(field)}: ${error.stack}`);
      return "refused";
    });
    if (fault) assert.ok(Number(/character (\d+)/.exec(fault)[1]) <= field.length + 1, fault);
    outcomes.add(`${formula ? "formula" : fault ? "fault" : "name"} ${outcome}`);
  }
  for (const outcome of ["formula works", "fault refused", "name works"]) assert.ok(outcomes.has(outcome), outcome);
});

test("random arithmetic gives what JavaScript gives", async ({ make }) => {
  const c = make();
  const item = { a: 7, b: -2.5, c: 3 };
  await c.add(item);
  const { below, oneOf } = dice(2);
  const formula = (depth) => {
    if (depth === 0) return oneOf(["a", "b", "c", "4", "0.25"]);
    const text = `${formula(below(depth))} ${oneOf("+-*")} ${formula(depth - 1)}${oneOf(["", " / c", " / 2 / b"])}`;
    return below(3) ? text : `(${text})`;
  };
  for (const text of range(300).map(() => `0 + ${formula(3)}`)) {
    const expected = new Function("{ a, b, c }", `return ${text}`)(item) + 0;
    assert.deepEqual([text, (await c.aggregate({ value: `max(${text})` })).value], [text, expected]);
  }
});

test("no search is an error, and with searchFields none depends on another field", async ({ make }) => {
  const [c, bare] = [make(), make({}, "bare")];
  await c.addMany(ITEMS);
  await bare.addMany(ITEMS.map(({ b }) => ({ b })));
  const counts = new Set();
  for (const search of texts(3, 600)) {
    counts.add(await c.count("", { search }));
    const limited = await Promise.all([c, bare].map((one) => one.count("", { search, searchFields: "b" })));
    assert.equal(limited[0], limited[1], JSON.stringify(search));
  }
  assert.deepEqual([...counts].sort(), [0, 1, 2, 3]);
});

Deno.test("every search can be read, and its marks lie inside the text", () => {
  for (const search of texts(4, 20_000)) {
    for (const [start, end] of searchMarker(parseSearch(search))(search, "a")) {
      assert.ok(0 <= start && start < end && end <= search.length, JSON.stringify(search));
    }
  }
  assert.equal(parseSearch("(".repeat(1000)), undefined);
  assert.throws(() => parseSearch("(".repeat(1001)), LimitError);
});

// Nothing here is timed. If any of these took quadratic time, a megabyte would keep it busy for many minutes.
Deno.test("a megabyte of any repeated text is read, as a field and as a stored value", () => {
  const mappers = Object.values(FUNCTIONS).map((make) => make({ zone: "UTC", width: 1 }));
  const matchers = ["ab1", "a*b*c", "a a b", "*aab"].map((typed) => new WordMatcher(typed, false));
  const units = [
    ..."a1 ('\".:/@“é",
    "a ",
    "aB",
    "a(",
    " '",
    '\\"',
    ' "\\',
    "1:",
    "1.",
    "a - ",
    "a(,a:1,",
    "share(:1,",
    "%40",
    "Jan ",
  ];
  for (const unit of units) {
    const text = unit.repeat(2 ** 20 / unit.length);
    for (const value of [text, `/${text}!`]) for (const map of mappers) assert.notEqual(map(value), undefined);
    assert.deepEqual(matchers.filter((matcher) => matcher.passes(text)), []);
    assert.ok(parseField(`a + ${text}`));
    assert.ok(splitList(text).length <= text.length);
    assert.throws(() => [...readTerms(`${text},"`, "filter")], QueryError);
  }
});

test("a path of half a million parts is a LimitError", async ({ make }) => {
  const path = "a.".repeat(2 ** 19);
  await assert.rejects(make().aggregate(`sum(${path}x)`, "", { by: `${path}y` }), LimitError);
});
