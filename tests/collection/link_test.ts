import { linkScript } from "../../lib/collection/storage/link.ts";
import { assert } from "../support/assert.ts";
import { startRedis } from "../support/server.ts";

const FILES = {
  "lib/counter.lua": `local counter, calls = {}, 0
local function step(n) n=n + 1 return n end
function counter.tick() calls = step(calls) return calls end
counter.step = step
return counter`,
  "lib/twice.lua": `local counter = require("counter")
local step = 100
return function() counter.tick() return counter.tick() + step end -- a comment on the last line`,
  "lib/unused.lua": "return 1",
  "main.lua": `local counter, twice = require("counter"), require("twice")
local n = 5
local bigger = counter.step(n)
return { n, bigger, twice(), counter.tick() }`,
  "broken.lua": 'require("absent")',
};

Deno.test("each module has its own scope, and runs once in a call", async () => {
  await using server = await startRedis();
  const linked = linkScript(FILES, "main");
  for (let call = 0; call < 2; call++) assert.deepEqual(await server.call("EVAL", linked, 0), [5, 6, 102, 3]);
});

Deno.test("a script has the modules that it needs, as they are written", () => {
  const linked = linkScript(FILES, "main");
  const included = Object.entries(FILES).filter(([, source]) => linked.includes(source)).map(([path]) => path);
  assert.deepEqual(included, ["lib/counter.lua", "lib/twice.lua", "main.lua"]);
  assert.throws(() => linkScript(FILES, "broken"), /lua\/lib\/absent\.lua, which does not exist/);
});
