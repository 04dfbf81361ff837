import { assert } from "../support/assert.ts";
import { startRedis } from "../support/redis.ts";

Deno.test("in a heap of 256 MB, input at each limit works and input past it is refused", async () => {
  await using server = await startRedis();
  const output = await new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-A",
      "--no-check",
      "--v8-flags=--max-old-space-size=256",
      import.meta.resolve("./limits_program.ts"),
    ],
    env: { REDIS_URL: server.url, XDG_CONFIG_HOME: server.dir, XDG_DATA_HOME: server.dir },
    signal: AbortSignal.timeout(240_000),
  }).output();
  const [held, errors] = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert.equal(output.code, 0, `These held:\n${held}\n${errors.slice(0, 2000)}`);
  assert.match(held, /buckets\n$/);
});
