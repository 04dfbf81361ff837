import { Buffer } from "node:buffer";
import { assert } from "../support/assert.ts";
import { piped } from "./program.ts";

Deno.test("the end of input cancels every prompt, or gives an empty result where that is promised", async () => {
  const cancelling = [
    'validateInput("?", "int", { default: 1 })',
    'yes("?")',
    'validateUserOption("?", ["a"])',
    'validateUserOptionMulti("?", ["a"])',
    "chooseFromDb([{ id: 1 }])",
    'userPrompt("?", ["a"])',
    'userInputUnbuffered("?", { raiseInterrupt: true })',
    'makeSelections(["a"], { unbuffered: true, raiseInterrupt: true })',
  ];
  const empty = ["userInput()", "userInputUnbuffered()", "makeSelections([1])", "makeSelections([1], { one: true })"];
  const { results } = await piped([...cancelling, ...empty].map((call) => `await print(${call});`).join("\n"), "bad");
  for (const result of results.slice(0, cancelling.length)) {
    assert.match(result, /^PromptCancelledError: The input ended at the prompt/);
  }
  assert.deepEqual(results.slice(cancelling.length), ["", "", [], null]);
});

Deno.test("prompts started together take their lines in order, and leave the rest of stdin unread", async () => {
  const { results } = await piped(
    `await print(Promise.all([userInput(), validateInput("n", "int"), yes("ok")]));
    await print(new Response(Deno.stdin.readable).text());`,
    "a\n2\ny\nthe\nrest",
  );
  assert.deepEqual(results, [["a", 2, true], "the\nrest"]);
});

Deno.test("a file of answers reads the same however it was saved", async () => {
  const windows = "\ufeffZoë\r\n\r\nlast";
  const files = [
    windows,
    "Zoë\r\rlast\r",
    Buffer.from("Zoë\n\nlast\n", "latin1"),
    Buffer.from(windows, "utf16le"),
    Buffer.from(windows, "utf16le").swap16(),
  ];
  for (const file of files) {
    const { results } = await piped("for (let i = 0; i < 4; i++) await print(userInput());", file);
    assert.deepEqual(results, ["Zoë", "", "last", ""]);
  }
});

Deno.test("control characters in labels, keys, prompts and answers are shown spelled out", async () => {
  const { results, stderr } = await piped(
    String.raw`const bad = "\x1b[2J\x9b\r\u202e";
    await print(validateUserOption(bad, { [bad]: bad }).then((key) => key === bad));
    await makeSelections([bad, { [bad]: bad }], { prompt: bad });
    await chooseFromDb([{ id: 1, [bad]: bad }], { tableDesc: bad });
    await validateInput(bad, "custom", { expectedInputs: [bad], default: bad });`,
    String.raw`\x1b[2J\x9b\r\u202e` + "\n\x1b]0;x\x07\n0\n1\nwrong\n\n",
  );
  assert.deepEqual(results, [true]);
  assert.doesNotMatch(stderr.replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
});

Deno.test("input with no line break ends in a LimitError", async () => {
  const { results } = await piped("await print(userInput());", new Uint8Array(1024 * 1024 + 1));
  assert.match(results[0], /^LimitError: A line of input is longer than 1048576 bytes/);
});
