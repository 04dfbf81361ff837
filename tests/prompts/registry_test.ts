import { assert } from "../support/assert.ts";
import { piped } from "./program.ts";

Deno.test("a registered validator is asked until it stops throwing, and can be removed", async () => {
  const { results, stderr } = await piped(
    `await print(Object.keys(getValidators()).length);
    registerValidator("even", (text) => {
      if (Number(text) % 2 !== 0) throw new Error("Must be even");
      return Number(text);
    });
    await print(validateInput("Enter even number:", "even"));
    await print([unregisterValidator("even"), unregisterValidator("even"), "even" in getValidators()]);`,
    "3\n4\n",
  );
  assert.deepEqual(results, [20, 4, [true, false, false]]);
  assert.match(stderr, /! Must be even/);
});

Deno.test("a name is replaced only with overwrite, and a refused group registers nothing", async () => {
  const { results } = await piped(
    `await print(Promise.try(() => registerValidators({ fresh: String, int: String })));
    delete getValidators().int;
    await print(["fresh" in getValidators(), validate("int", "1")]);
    registerValidators({ fresh: String, int: String }, { overwrite: true });
    await print([validate("fresh", "a"), validate("int", "1")]);`,
    "",
  );
  assert.match(results[0], /"int" is already registered. Pass \{ overwrite: true \}/);
  assert.deepEqual(results.slice(1), [[false, 1], ["a", "1"]]);
});

Deno.test("an async validator may refuse and may prompt, and its own bug is not a refusal", async () => {
  const { results } = await piped(
    `registerValidator("sure", async (text) => {
      if (!await yes("Sure?")) throw new Error("Try again");
      return text;
    });
    registerValidator("buggy", () => unbound);
    await print(validateInput("Name:", "sure"));
    await print(validateInput("Name:", "buggy"));`,
    "a\nn\nb\ny\nc\nd\n",
  );
  assert.deepEqual(results, ["b", "ReferenceError: unbound is not defined"]);
});
