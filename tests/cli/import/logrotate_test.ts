/** `--follow` beside the real logrotate, while a writer runs and the follower is killed now and then. */
import { closeSync, existsSync, openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { findProgram } from "../../../lib/redis/local/server_process.ts";
import { ensureInstalled } from "../../../tasks/install.ts";
import { assert } from "../../support/assert.ts";
import { sleep, until } from "../../support/server.ts";
import { rhTest } from "../rh.ts";
import { requests, start, watch } from "./running.ts";

const ROTATIONS = 12;

/** Debian puts it in a folder that is not on every user's PATH. */
const findLogrotate = () => findProgram("logrotate") ?? ["/usr/sbin/logrotate"].find((path) => existsSync(path));

/** The numbers of the requests in all the files of the log. */
const inFiles = (dir) =>
  readdirSync(dir).filter((name) => name.startsWith("app.log")).flatMap((name) => {
    const bytes = readFileSync(join(dir, name));
    return [...String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes).matchAll(/GET \/(\d+) .*\n/g)].map(([, n]) =>
      `/${n}`
    );
  });

for (const mode of ["copytruncate", "create\ndelaycompress"]) {
  rhTest(`under logrotate with ${mode.split("\n")[0]}, each line in a file is stored once`, async (context) => {
    await ensureInstalled({
      name: "logrotate",
      apt: "logrotate",
      brew: ["logrotate"],
      isInstalled: () => !!findLogrotate(),
    });
    const log = watch(context);
    context.write("rotate.conf", `${log.path} {\nrotate 99\ncompress\n${mode}\n}\n`);
    Deno.chmodSync(join(context.dir, "rotate.conf"), 0o644);
    let [file, written] = [openSync(log.path, "a"), 0];
    const writer = setInterval(() => writeSync(file, requests(written + 1, written += 8)), 10);
    let follower = start(context, "import a:b app.log --follow");
    try {
      await log.items(1);
      for (let round = 1; round <= ROTATIONS; round++) {
        const { code, err } = await context.exec([findLogrotate(), "--force", "--state", "state", "rotate.conf"]);
        assert.equal(code, 0, err);
        // The writer learns of the rotation a little later.
        await sleep(30 * (round % 4));
        closeSync(file);
        file = openSync(log.path, "a");
        await sleep(150);
        if (round % 5 > 0) continue;
        await follower[Symbol.asyncDispose]();
        follower = start(context, "import a:b app.log --follow");
      }
      clearInterval(writer);
      const stored = async () => (await log.items(1)).map(({ path }) => path);
      const expected = inFiles(context.dir);
      await until("it has caught up", async () => new Set(await stored()).isSupersetOf(new Set(expected)));
      assert.equal((await follower.stop()).code, 0);
      const paths = await stored();
      assert.equal(paths.length, new Set(paths).size);
      assert.ok(expected.length > written / 2 && paths.length <= written);
    } finally {
      clearInterval(writer);
      closeSync(file);
      await follower[Symbol.asyncDispose]();
    }
  });
}
