import { runModel } from "../collection/model/run.ts";
import { redisTest } from "../support/redis.ts";
import { importRelease, releaseFile, RELEASES } from "../support/release.ts";

for (const commit of RELEASES) {
  redisTest(`answers agree with a plain model while ${commit.slice(0, 7)} writes and clears`, async ({ url, call }) => {
    // The first release calls this function `linkOf`.
    const { linkOf, databaseOf = linkOf } = await import(releaseFile(commit, "lib/redis/connection.ts"));
    await runModel({ url, call, shards: 1, release: { ...await importRelease(commit), databaseOf } }, 6000);
  });
}
