import { Collection, connect } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { startRedis } from "../support/redis.ts";

Deno.test("a filter over 400 MB of text on 32 shards is answered in a heap of 256 MB", async () => {
  await using server = await startRedis();
  await using connection = await connect(server.url);
  const items = function* () {
    for (let n = 0; n < 100_000; n++) yield { body: `${n} ${"x".repeat(4000)} ${n % 1000 === 0 ? "needle" : "hay"}` };
  };
  await new Collection("t", "c", { shards: 32, connection }).addMany(items());
  const source = `import { Collection } from "${import.meta.resolve("../../mod.ts")}";
    console.log(await new Collection("t", "c").count("", { filter: "body:*needle*" }));`;
  const output = await new Deno.Command(Deno.execPath(), {
    args: ["eval", "--no-check", "--v8-flags=--max-old-space-size=256", source],
    env: { REDIS_URL: server.url, XDG_CONFIG_HOME: server.dir, XDG_DATA_HOME: server.dir, NO_COLOR: "1" },
  }).output();
  const [printed, errors] = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert.equal(printed, "100\n", errors.slice(0, 2000));
});
