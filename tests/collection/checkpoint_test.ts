import { addWithCheckpoint, listCheckpoints, removeCheckpoint } from "../../lib/collection/write/checkpoint.ts";
import { handleOf } from "../../lib/internal.ts";
import { assert, test } from "./setup.ts";

test("checkpoints are listed at their furthest, and removed only if they have not moved on", async ({ make }) => {
  const handle = handleOf(make());
  const steps = [["a", 1, "first"], ["a", 2, "second step"], ["b", 1, "other"]];
  for (const [name, serial, text] of steps) await addWithCheckpoint(handle, [{}], { name, serial, text }, {});
  const [a, b] = [{ serial: 2, text: "second step" }, { serial: 1, text: "other" }];
  assert.deepEqual(await listCheckpoints(handle), new Map([["a", a], ["b", b]]));
  await Promise.all(["a", "b"].map((name) => removeCheckpoint(handle, name, 1)));
  assert.deepEqual(await listCheckpoints(handle), new Map([["a", a]]));
});
