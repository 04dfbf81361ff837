import { getSelectionRangeIndices } from "../../lib/prompts/mod.ts";
import { parseSelection } from "../../lib/prompts/selection_syntax.ts";
import { wrapText } from "../../lib/prompts/wrap.ts";
import { assert } from "../support/assert.ts";
import { piped } from "./program.ts";

Deno.test("a range includes both ends, runs either way, and takes letters", () => {
  assert.deepEqual(getSelectionRangeIndices("1", "3"), [1, 2, 3]);
  assert.deepEqual(getSelectionRangeIndices(3, 1), [3, 2, 1]);
  assert.deepEqual(getSelectionRangeIndices("9", "b"), [9, 10, 11]);
  assert.deepEqual(getSelectionRangeIndices("z", "A"), [35, 36]);
  assert.throws(() => getSelectionRangeIndices(-1, 2), /ValidationError: Expected a number from 0 or one letter/);
  assert.throws(() => getSelectionRangeIndices(0, 1e12), /LimitError/);
});

Deno.test("a selection keeps the order typed and has each item once", () => {
  assert.deepEqual(parseSelection("4, 0 3 - 1 2 a", 12), [4, 0, 3, 2, 1, 10]);
  assert.deepEqual(parseSelection("2 ALL", 3), [2, 0, 1]);
  for (const answer of ["3", "0 3", "0-99999999999999", "-1", "1-", "1.5", "zero"]) {
    assert.throws(() => parseSelection(answer, 3), /is not on the menu/, answer);
  }
});

Deno.test("makeSelections returns the items picked, and asks again rather than drop a mistyped one", async () => {
  const { results, stderr } = await piped(
    `const options = ["option1", "option2", "option3", "option4", "option5"];
    for (let i = 0; i < 5; i++) await print(makeSelections(options).then((picked) => picked.map((x) => +x.at(-1))));`,
    "1-3\n3-1\n1 3 5\n4 0\nall\n\n",
  );
  assert.deepEqual(results, [[2, 3, 4], [4, 3, 2], [5, 1], [1, 2, 3, 4, 5], []]);
  assert.match(stderr, /! "5" is not on the menu. Type numbers from 0 to 4/);
});

Deno.test("makeSelections shows objects and arrays through itemFormat, under the given prompt", async () => {
  const { results, stderr } = await piped(
    `const servers = [{ name: "web01", status: "running", cpu: 45 }, { name: "db01", status: "stopped", cpu: 0 }];
    await print(makeSelections(servers, { itemFormat: "{name} ({status}) - CPU: {cpu}%", prompt: "Restart" }));
    await print(makeSelections([["a", 1]], { itemFormat: "{1}={0}", one: true }));`,
    "1\n0\n",
  );
  assert.deepEqual(results, [[{ name: "db01", status: "stopped", cpu: 0 }], ["a", 1]]);
  assert.match(stderr, /^0\) web01 \(running\) - CPU: 45%\n1\) db01 \(stopped\) - CPU: 0%\nRestart> \n0\) 1=a\n/);
});

Deno.test("one gives the item itself, even 0, or null; an empty list asks nothing", async () => {
  const { results } = await piped(
    `await print(makeSelections([]));
    await print(makeSelections([0, 1], { one: true }));
    await print(makeSelections([0, 1], { one: true }));`,
    "0\n\n",
  );
  assert.deepEqual(results, [[], 0, null]);
});

Deno.test("unbuffered takes one key a line, up to 62 items, and raiseExceptionChars throw", async () => {
  const { results } = await piped(
    `const upTo = (length) => Array.from({ length }, (_, i) => i);
    await print(makeSelections(upTo(62), { unbuffered: true }));
    await print(makeSelections(upTo(63), { unbuffered: true }));
    await print(makeSelections(upTo(3), { unbuffered: true, raiseExceptionChars: ["q"] }));`,
    "10\nZ\n62\nq\n",
  );
  assert.deepEqual(results, [[61], [62], 'PromptCancelledError: The selection was left with the key "q"']);
});

Deno.test("long items fold under their first line unless wrap is off", async () => {
  assert.deepEqual(wrapText("one two 東京東京東京 x", 8), ["one two", "東京東京", "東京 x"]);
  const long = "word ".repeat(200).trim();
  const { stderr } = await piped(
    `await makeSelections(["${long}"]); await makeSelections(["${long}"], { wrap: false });`,
    "\n\n",
  );
  assert.match(stderr, /^0\) word( word)*\n {3}word/);
  assert.ok(stderr.includes(`0) ${long}\n`));
});
