import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { freePort } from "../support/redis.ts";
import { RH, rhTest } from "./rh.ts";

rhTest("help needs no server, and wrong usage exits with 2 and a suggestion", async ({ rh, fails }) => {
  const env = { REDIS_URL: "not a URL" };
  assert.match(await rh("--help", { env }), /Usage: rh COMMAND[^]*histogram[^]*Examples:/);
  assert.match(await rh("help find", { env }), /Usage: rh find COLLECTION/);
  await fails("fnid a:b", 2, /unknown command "fnid". Did you mean "find"\?/);
  await fails("find a:b --limit x", 2, /--limit takes a whole number.*rh find --help/);
});

rhTest("a failure is one line that advises in flags and commands", async ({ connection, fails }) => {
  await new Collection("log", "request", { indexFields: "status", connection }).add({ status: 200 });
  await fails("count log:requests", 1, /no collection "log:requests". Did you mean "log:request"\?/);
  await fails("count log:request host:a", 1, /"host" is not indexed.*rh create log:request --index/);
  await fails("count log:request --since soon", 1, /^rh: --since: cannot read "soon"/);
  await fails("top log:request status --since 1h,2h", 1, /^rh: top takes one time range/);
});

rhTest("--url outranks REDIS_URL, and no output shows a password", async ({ url, run, rh, json }) => {
  const dead = `redis://ada:hunter2@127.0.0.1:${freePort()}`;
  const env = { REDIS_URL: dead };
  assert.deepEqual(await json(["--url", url, "collections"], { env }), []);
  const [status, settings, stray] = await Promise.all([
    run("server status", { env }),
    rh("settings", { env }),
    run(["collections", dead]),
  ]);
  assert.equal(status.code, 1);
  assert.match(status.out, /not running/);
  assert.match(settings, /redis_url +redis:\/\/\S*127\.0\.0\.1\S* +REDIS_URL/);
  assert.doesNotMatch(status.out + status.err + settings + stray.err, /hunter2/);
});

rhTest("the output's reader may leave early", async ({ connection, exec }) => {
  await new Collection("a", "b", { connection }).addMany(Array(3000).fill({ text: "x".repeat(100) }));
  const result = await exec(["bash", "-o", "pipefail", "-c", '"$@" export a:b | head -1', "-", ...RH]);
  assert.match(result.out, /^\{"_id":"a:b:1".*\n$/);
  assert.deepEqual([result.code, result.err], [0, ""]);
});

rhTest("server stop leaves alone a server that it did not start", async ({ fails, call }) => {
  await fails("server stop", 1, /did not start the server/);
  assert.ok(await call("KEYS", "*"));
});
