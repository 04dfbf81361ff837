import { Buffer } from "node:buffer";
import { CHANGED } from "../../../../lib/collection/columns/column.ts";
import { mayHold, probeOf, readSummary, summaryPart } from "../../../../lib/collection/source/packed/block/mod.ts";
import stored from "../../../fixtures/block-1.json" with { type: "json" };
import { assert, columnOf, NAME, open, pinnedRows, range } from "./setup.ts";

// The file is never written again: it stands for the blocks that users have stored.
Deno.test("a block that was written in format 1 is read as it was written", () => {
  const parts = new Map(Object.entries(stored).map(([part, base64]) => [part, Buffer.from(base64, "base64")]));
  const rows = pinnedRows(), reader = open(parts, { fields: "all" });
  assert.deepEqual(reader.items(range(reader.size)), rows.map((row) => row.parts));
  assert.deepEqual([...reader.ids()], rows.map((row) => row.id));
  assert.deepEqual([...columnOf(parts, CHANGED).numbers], rows.map((row) => row.time));
  assert.deepEqual(reader.extent("level"), { min: 30, max: 50 });
  assert.deepEqual(readSummary("c", NAME, "level", parts.get(summaryPart("level"))), ["30", "50"]);
  const isHeld = (token) => mayHold(parts.get(summaryPart("n")), probeOf(token));
  assert.deepEqual([rows.every((_, at) => isHeld(`"n${at}"`)), isHeld('"other"')], [true, false]);
});
