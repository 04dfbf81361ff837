import { assert } from "./support/assert.ts";
import { redisTest } from "./support/redis.ts";

redisTest("the demo runs twice, and shows finds, counts, history and what to try next", async ({ url }) => {
  for (const _ of ["first", "second"]) {
    const options = {
      args: ["task", "demo"],
      cwd: `${import.meta.dirname}/..`,
      env: { REDIS_URL: url, NO_COLOR: "1" },
    };
    const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), options).output();
    assert.equal(code, 0, new TextDecoder().decode(stderr));
    assert.match(
      new TextDecoder().decode(stdout),
      /Logged 6000 .*req-\d+ +50\d.*30:min +\d+.*state: open \| assigned.*state +open.*rh web.*shell/s,
    );
    assert.match(new TextDecoder().decode(stdout), /p95\(ms\) +count\n[- ]+\n +\/search +eu-west +\d{3,} /);
  }
});
