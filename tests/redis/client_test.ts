/** How we use node-redis: when it is loaded, and what we add to it. */
import { tracingChannel } from "node:diagnostics_channel";
import { createServer } from "node:net";
import { join } from "node:path";
import { connect, databaseOf } from "../../lib/redis/connection.ts";
import { assert } from "../support/assert.ts";
import { PUSH, READ } from "../support/database.ts";
import { redisTest } from "../support/redis.ts";
import { runScript } from "../support/script.ts";

redisTest("node-redis is loaded by the first connection, and not before", async ({ url }) => {
  const fileUrl = (path) => JSON.stringify(import.meta.resolve(join("..", "..", path)));
  const source = `import { createRequire } from "node:module";
    const loaded = () => Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes("@redis"));
    ${["settings", "input", "prompts"].map((name) => `await import(${fileUrl(`lib/${name}/mod.ts`)});`).join("")}
    await (await import(${fileUrl("cli/main.ts")})).main(["--help"]);
    const items = new Collection("t", "c");
    const before = loaded();
    await items.size();
    console.log("loaded:", before, loaded());`;
  assert.match(await runScript(source, { url }), /rh .*loaded: false true$/s);
});

redisTest("writes stay in order while a monitoring tool traces node-redis", async ({ connection }) => {
  const database = databaseOf(connection);
  const refuseFirst = "if redis.call('INCR', KEYS[1] .. 'n') == 1 then return redis.error_reply('TRYAGAIN now') end";
  const script = { source: `${refuseFirst} ${PUSH.source}`, writes: true };
  const traced = [];
  const tool = { start: ({ command }) => traced.push(command) };
  const channel = tracingChannel("node-redis:command");
  channel.subscribe(tool);
  try {
    const results = await Promise.allSettled(["0", "1"].map((n) => database.run(script, "{a}", [n])));
    assert.deepEqual(results.map(({ status }) => status), ["rejected", "fulfilled"]);
  } finally {
    channel.unsubscribe(tool);
  }
  assert.ok(traced.includes("EVALSHA"));
  assert.deepEqual(await database.run(READ, "{a}", []), ["1"]);
});

Deno.test("a server that speaks another protocol is named as such", async () => {
  const web = createServer((client) => client.on("error", () => {}).end("HTTP/1.1 400 Bad Request\r\n\r\n").resume());
  await new Promise((resolve) => web.listen(0, "127.0.0.1", resolve));
  try {
    await assert.rejects(connect(`redis://127.0.0.1:${web.address().port}`), {
      name: "ConnectionError",
      message: /not Redis's protocol.*Check that this is a Redis server/,
    });
  } finally {
    web.close();
  }
});
