import * as fc from "fast-check";
import stringWidth from "string-width";
import { printable } from "../../lib/prompts/printable.ts";
import { renderTable } from "../../lib/prompts/table.ts";
import { assert } from "../support/assert.ts";

Deno.test("printable spells out control characters and leaves the text of any script alone", () => {
  assert.equal(printable("a\n\t\x00\x1b[0m\x7f\x9b\u202e\u2066"), String.raw`a\n\t\x00\x1b[0m\x7f\x9b\u202e\u2066`);
  assert.equal(printable("Zoë 東京 👩‍👩‍👧 שלום C:\\x"), "Zoë 東京 👩‍👩‍👧 שלום C:\\x");
});

Deno.test("a table aligns wide characters, and numbers to the right", () => {
  assert.deepEqual(renderTable(["name", "n", "tags"], [["東京都", 5, ["a"]], ["Zoe\u0308", 120n]]).split("\n"), [
    "name      n  tags",
    "------  ---  -------",
    '東京都    5  [ "a" ]',
    "Zoe\u0308     120",
  ]);
});

Deno.test("a narrow table cuts its widest columns, but no number and no column marked uncut", () => {
  const row = ["key-0123456789", "x".repeat(50), "short", 1234567890];
  const table = renderTable(["id", "long", "s", "n"], [row], { maxWidth: 45, uncut: ["id"] });
  assert.equal(table.split("\n")[2], "key-0123456789  xxxxxxxxx…  short  1234567890");
});

Deno.test("any text fits the width, on one line a row", () => {
  const cell = fc.string({
    unit: fc.constantFrom("a", " ", "東", "👍🏽", "e\u0301", "กำ", "क्षि", "\n", "\x1b"),
    maxLength: 30,
  });
  fc.assert(
    fc.property(fc.array(fc.tuple(cell, cell, cell)), fc.integer({ min: 16, max: 80 }), (rows, maxWidth) => {
      const lines = renderTable(["a", "b", "c"], rows, { maxWidth }).split("\n");
      assert.equal(lines.length, rows.length + 2);
      assert.ok(lines.every((line) => stringWidth(line) <= maxWidth));
    }),
    { seed: 5 },
  );
});
