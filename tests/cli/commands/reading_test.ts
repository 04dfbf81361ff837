import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

rhTest("rh get prints the lines of a stack trace as lines", async ({ connection, rh }) => {
  const stack = "Error: no\r\n\tat a.js:1\n\x1b[2JCaused by: full";
  const id = await new Collection("log", "line", { connection }).add({ stack });
  assert.match(await rh(`get log:line ${id}`), /\nstack {2}Error: no\n {11}at a.js:1\n {7}\\x1b\[2JCaused by: full\n$/);
});

rhTest("rh histogram tells apart the two hours that the clocks call 02:00", async ({ connection, rh }) => {
  const hours = [0, 1, 2].map((hour) => ({ at: new Date(Date.UTC(2024, 9, 27, hour, 30)) }));
  await new Collection("log", "line", { connection }).addMany(hours, { ts: ({ at }) => at });
  const printed = await rh("histogram log:line --bucket 1h --tz Europe/Paris");
  assert.match(printed, /^2024-10-27 02:00 \+02:00 +1.*\n2024-10-27 02:00 \+01:00 +1.*\n2024-10-27 03:00 +1/);
});
