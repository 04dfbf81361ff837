/** The modules of the dashboard's page that need no browser. */
import * as fc from "fast-check";
import { Feed } from "../../cli/web/assets/feed.js";
import { excluding, isChosen, termsAsFilter, toggled, withoutChoices, withRange } from "../../cli/web/assets/terms.js";
import { readTerms } from "../../lib/collection/query/language/term_text.ts";
import { assert } from "../support/assert.ts";

Deno.test("a clicked value becomes a term that reads back as itself, and a second click takes it away", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1 ,;|:"\\!<>=\né', "null", "true"), maxLength: 6 });
  const existing = fc.constantFrom("", "z:1", 'z:5", y:!"a, b"', '"z:z":>=3');
  fc.assert(
    fc.property(existing, text.filter(Boolean), text, (terms, field, chosen) => {
      const value = { type: "string", text: chosen };
      const on = toggled(terms, field, value);
      const { quoted, ...term } = [...readTerms(on, "test")].at(-1);
      assert.deepEqual(term, { field, operator: "", text: chosen });
      assert.ok(quoted || !/^(\d+|null|true)$/.test(chosen));
      assert.ok(isChosen(on, field, value));
      assert.deepEqual([toggled(on, field, value), withoutChoices(on, field)], [terms, terms]);
      const out = [...readTerms(excluding(on, field, value), "test")].filter((each) => each.field === field);
      assert.deepEqual(out, [{ ...term, operator: "!", quoted }]);
    }),
    { seed: 9, numRuns: 2000 },
  );
});

Deno.test("a feed rests in proportion to its cost, never overlaps itself, and asks only after a change", async () => {
  let [now, loads, cost] = [0, 0, 2000];
  const load = (_, work) => Promise.resolve([loads++, work.cost += cost]);
  const feed = new Feed(load, () => {}, () => now);
  const loadsAfter = async (wait, question, stamp) => {
    now += wait;
    await Promise.all([feed.follow(question, stamp), feed.follow(question, stamp)]);
    return loads;
  };
  assert.equal(await loadsAfter(0, "a", 1), 1);
  assert.equal(await loadsAfter(39_000, "a", 2), 1);
  assert.equal(await loadsAfter(1000, "a", 2), 2);
  assert.equal(await loadsAfter(1e6, "a", 2), 2, "nothing has changed");
  assert.equal(await loadsAfter(0, "a", false), 2, "it is paused");
  cost = 5;
  assert.equal(await loadsAfter(0, "b", false), 3, "a new question does not wait");
  cost = 9000;
  assert.equal(await loadsAfter(1000, "b", 3), 4);
  assert.equal(feed.rest, 1000, "one stall does not slow it down");
});

Deno.test("a star in terms stays a star, and a click narrows a pattern", () => {
  assert.equal(termsAsFilter("uri:/a*; n:>*, host:!*"), 'uri:"/a*", n:>*, host:!"*"');
  assert.equal(termsAsFilter("a:1;b:2"), "a:1;b:2");
  assert.equal(withoutChoices("uri:/a*, uri:/b", "uri"), "uri:/a*");
  assert.equal(toggled("uri:/a*, n:1", "uri", { type: "string", text: "/ab" }), "n:1, uri:/ab");
});

Deno.test("a first read does not slow a feed down, unless it has to be repeated", async () => {
  let now = 0;
  const load = (_, work) => Promise.resolve(Object.assign(work, { cost: 8000, cold: true }));
  const feed = new Feed(load, () => {}, () => now);
  await feed.follow("a", 1);
  assert.equal(feed.rest, 1000);
  now += 1000;
  await feed.follow("a", 2);
  assert.equal(feed.rest, 160_000);
});

Deno.test("a dragged range takes the place of the field's earlier one", () => {
  assert.equal(withRange("ms:>5, a:1, ms:!7", "ms", 10, 20), "a:1, ms:!7, ms:>=10, ms:<20");
  assert.equal(withRange("ms:<5", "ms", undefined, 0), "ms:<0");
});
