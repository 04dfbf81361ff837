import { assert } from "../support/assert.ts";
import { piped } from "./program.ts";

Deno.test("validateInput says why it asks again, and a blank gives the default", async () => {
  const { results, stderr } = await piped(
    `const count = () => validateInput("How many items?", "int", { minimum: 1, maximum: 100, default: 10 });
    await print(count());
    await print(count());
    await print(validateInput("Prompt?", "int", { default: 7 }));`,
    "many\n101\n42\n\n\n",
  );
  assert.deepEqual(results, [42, 10, 7]);
  const prompt = "How many items? (min: 1) (max: 100) (default: 10) \n";
  assert.ok(stderr.startsWith(`${prompt}! Must be a whole number\n${prompt}! Must be at most 100\n${prompt}`), stderr);
});

Deno.test("hints follow the type and the options, and are not repeated", async () => {
  const { stderr } = await piped(
    `await validateInput("A", "yes_no");
    await validateInput("B", "none_if_blank");
    await validateInput("C", "time");
    await validateInput("D", "int", { minimum: 0, default: 0 });
    await yes("E (y/n)?");`,
    "y\n\n10:00:00\n\nn\n",
  );
  assert.equal(stderr, "A (y/n) \nB (optional) \nC (hh:mm:ss) \nD (min: 0) (default: 0) \nE (y/n)? \n");
});

Deno.test("a question that cannot be answered is an error before anything is asked", async () => {
  const calls = {
    'validateInput("?", "yesNo")': /unknown validation type "yesNo". Did you mean "yes_no"/,
    'validateInput("?", "constructor")': /unknown validation type/,
    'validateInput("?", "custom")': /needs expectedInputs/,
    'validateInput("?", "custom", { expected_inputs: ["a"] })': /Did you mean "expectedInputs"/,
    'validateInput("?", "not_in")': /needs notIn/,
    'validateInput("?", "custom_chars")': /needs allowedChars/,
    'validateInput("?", "regex", { allowedRegex: "(" })': /allowedRegex cannot be used/,
    'validateInput("?", "int", { minimum: 2, maximum: 1 })': /minimum 2 is above maximum 1/,
    'validateInput("?", "int", { minimum: NaN })': /expected minimum to be a number/,
    'validateInput("?", "alpha", { maximum: 5 })': /apply to int, float and decimal/,
    'yes("?", { default: "perhaps" })': /expected default to be "y", "n" or a boolean/,
    'validateUserOption("?", Promise.resolve([]))': /expected the choices to be an array/,
    'validateUserOptionValue("?", [])': /nothing to choose from/,
    'validateUserOption("?", new Map([[1, "a"], ["1", "b"]]))': /two choices are typed as "1"/,
    "chooseFromDb([])": /nothing to choose from/,
    "chooseFromDb([{ id: 1 }, { name: 2 }])": /row 1 has no "id"/,
    'makeSelections("abc")': /expected the items to be an array, found string/,
    'makeSelections([1], { item_format: "" })': /Did you mean "itemFormat"/,
  };
  const { results, stderr } = await piped(Object.keys(calls).map((call) => `await print(${call});`).join("\n"), "1\n");
  Object.values(calls).forEach((expected, i) => assert.match(results[i], expected));
  assert.equal(stderr, "");
});

Deno.test("yes gives a boolean, and a blank means its default or is refused", async () => {
  const { results } = await piped(
    `await print(yes("Continue?", { default: "y" }));
    await print(yes("Continue?", { default: "y" }));
    await print(yes("Continue?", { default: false }));
    await print(yes("Continue?"));`,
    "\nN\n\n\nY\n",
  );
  assert.deepEqual(results, [true, false, false, true]);
});
