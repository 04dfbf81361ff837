/** A backup that a released `rh` wrote is restored whole by today's. */
import { fileURLToPath } from "node:url";
import { contents, fillBlog } from "../cli/backup/contents.ts";
import { rhTest } from "../cli/rh.ts";
import { assert } from "../support/assert.ts";
import { FIRST, importRelease, releaseFile, RELEASES } from "../support/release.ts";

for (const commit of RELEASES.filter((commit) => commit !== FIRST)) {
  rhTest(`a backup by ${commit.slice(0, 7)} restores whole`, async ({ url, connection, call, exec, rh }) => {
    const release = await importRelease(commit);
    await using theirs = await release.connect(url);
    await fillBlog(connection);
    const sharded = new release.Collection("app", "event", { indexFields: "k", shards: 3, connection: theirs });
    const ids = await sharded.addMany(Array.from({ length: 2500 }, (_, n) => ({ k: n % 7, n })));
    const names = ["app:user", "app:post", "app:empty", "app:event"];
    const read = () => Promise.all(names.map((name) => contents(name, connection)));
    const before = await read();

    const releasedRh = fileURLToPath(releaseFile(commit, "cli/main.ts"));
    const { code, err } = await exec([Deno.execPath(), "run", "-A", releasedRh, "backup", "--output", "all.jsonl.gz"]);
    assert.equal(code, 0, err);
    await call("FLUSHALL");
    await rh("restore all.jsonl.gz");

    assert.deepEqual(await read(), before);
    assert.equal(before[3].items.length, 2500);
    assert.ok(!ids.includes(await sharded.add({ k: 1 })), "no id is given out again");
  });
}
