import * as fc from "fast-check";
import { conditionAt } from "../../cli/web/assets/typing.js";
import { inWords, typed } from "../../cli/web/search_text.ts";
import { parseSearch } from "../../lib/internal.ts";
import { assert } from "../support/assert.ts";

Deno.test("a search that is written back from its tree is read as the same tree", () => {
  const pieces = [
    "a",
    "b c",
    "5",
    ":",
    ":=",
    ":>",
    " ",
    " OR ",
    "-",
    "(",
    ")",
    '"',
    "*",
    "\\",
    "[1 TO 2]",
    "route(u)",
    "é",
  ];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, (search) => {
      const tree = parseSearch(search);
      if (tree) assert.equal(inWords(parseSearch(typed(tree))), inWords(tree));
    }),
    { seed: 4, numRuns: 5000 },
  );
});

Deno.test("the condition under the caret is found, with the others that must hold", () => {
  const at = (text) => {
    const { field, value, start, others } = conditionAt(text.replace("|", ""), text.indexOf("|"));
    return [field, value, start, others];
  };
  assert.deepEqual(at("timeout -host:a| ms:>5"), ["host", "a", 9, "timeout   ms:>5"]);
  assert.deepEqual(at('NOT route(url):="/a b|'), ["route(url)", "/a b", 4, ""]);
  assert.deepEqual(at("level:error OR level:w|"), ["level", "w", 15, ""]);
  assert.deepEqual(at("a |"), [undefined, "", 2, "a"]);
});
