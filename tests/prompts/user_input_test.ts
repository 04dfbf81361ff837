import { SubstringCompleter } from "../../lib/prompts/mod.ts";
import { assert } from "../support/assert.ts";
import { piped } from "./program.ts";

Deno.test("userInput returns the line as typed, and userInputUnbuffered its first character", async () => {
  const { results, stderr } = await piped(
    `await print(userInput());
    await print(userInput("name", { ch: ": " }));
    await print(userInputUnbuffered({ promptString: "key" }));`,
    " a b \nZoë\n👍🏽x\n",
  );
  assert.deepEqual(results, [" a b ", "Zoë", "👍🏽"]);
  assert.equal(stderr, "input> \nname: \nkey> \n");
});

Deno.test("userInputFancy finds the tags and URLs of a line", async () => {
  const line = "go to https://example.com/docs for a good time #learning stuff";
  const { results } = await piped("await print(userInputFancy());", `${line}\n`);
  assert.deepEqual(results, [{
    line_orig: line,
    text: line,
    non_url_text: "go to for a good time #learning stuff",
    tag_list: ["learning"],
    url_list: ["https://example.com/docs"],
  }]);
});

Deno.test("userPrompt returns the text or the key, and with returnValue insists on a key", async () => {
  const { results, stderr } = await piped(
    `const codes = { usa: "United States", uk: "United Kingdom" };
    await print(userPrompt("Country: ", ["USA", "UK", "IN", "UK"]));
    await print(userPrompt("Country: ", ["USA", "UK", "IN"]));
    await print(userPrompt("Code: ", codes));
    await print(userPrompt("Code: ", codes, { returnValue: true }));
    await print(userPrompt("Dial: ", new Map([[44, "UK"]])));`,
    "UK\nPeru\nuk\nus\nusa\n44\n",
  );
  assert.deepEqual(results, ["UK", "Peru", "uk", "United States", 44]);
  assert.match(stderr, /! Must be a choice, such as usa\n/);
});

Deno.test("SubstringCompleter matches anywhere, in any case, from two characters on", () => {
  const words = ["Iceland", "India", "Finland", "a.b"];
  assert.deepEqual(new SubstringCompleter(words).getCompletions("LAN"), ["Iceland", "Finland"]);
  assert.deepEqual(new SubstringCompleter(words).getCompletions("i"), []);
  assert.deepEqual(new SubstringCompleter(words, { minChars: 1 }).getCompletions("."), ["a.b"]);
});
