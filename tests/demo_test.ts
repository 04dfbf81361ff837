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
    const causes = new TextDecoder().decode(stdout).split("of the others")[1].split("\n").slice(2, 4).sort();
    assert.match(causes.join(), /^ +region +eu-west +100\.0%.*, +uri +\/search +100\.0%/);
  }
});
