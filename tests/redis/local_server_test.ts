import { existsSync } from "node:fs";
import { join } from "node:path";
import { assert } from "../support/assert.ts";
import { scratchMachine } from "../support/machine.ts";
import { startRedis } from "../support/redis.ts";
import { serverBefore } from "../support/version.ts";

const INCR = `print(await rh.databaseOf().command(["INCR", "n"], { writes: true }).catch((error) => error.message));`;

Deno.test("scripts that start at once end up with one server, which outlives them and keeps its data", async () => {
  await using machine = scratchMachine();
  const results = await Promise.all([1, 2, 3].map(() => machine.run(INCR)));
  assert.deepEqual(results.flatMap(({ printed }) => printed).sort(), [1, 2, 3]);
  assert.match(results.map(({ stderr }) => stderr).join(""), /^redis-helper: started [^\n]* stops it$/);
  assert.equal(results.map(({ stderr }) => stderr).filter(Boolean).length, 1);

  const { printed } = await machine.run(`const { running, startedBy, keys, dataDir } = await rh.serverStatus();
    print([running, startedBy, keys, dataDir, await rh.databaseOf().command(["CONFIG", "GET", "bind"])]);
    print([await rh.startServer(), await rh.stopServer(), await rh.stopServer(), (await rh.serverStatus()).running]);
    print(await rh.startServer());
    ${INCR}`);
  const folder = join(machine.home, "data", "redis-helper", `server-${machine.port}`);
  const status = [true, "process", 1, folder, ["bind", serverBefore(6.2) ? "127.0.0.1 ::1" : "127.0.0.1 -::1"]];
  assert.deepEqual(printed, [status, [false, true, false, false], true, 4]);
});

Deno.test("the server that we start keeps an item with a long value in the compact encoding", async () => {
  await using machine = scratchMachine();
  const { printed } = await machine.run(`const database = rh.databaseOf();
    await database.command(["HSET", "item", "agent", "x".repeat(1000)], { writes: true });
    print(await database.command(["OBJECT", "ENCODING", "item"]));`);
  assert.match(printed[0], /^(listpack|ziplist)$/);
});

Deno.test("valkey-server will do; it takes the URL's login, and keeps nothing with rm = True", async () => {
  await using machine = scratchMachine({ login: "me:s3cret%22%20%0Aé@", settings: "rm = True" });
  Deno.renameSync(join(machine.bin, "redis-server"), join(machine.bin, "valkey-server"));
  const { printed, stderr } = await machine.run(`${INCR}
    print(await rh.connect("redis://127.0.0.1:${machine.port}").catch((error) => error.name));
    await rh.stopServer();
    await rh.startServer({ show: true });
    ${INCR}`);
  assert.deepEqual(printed, [1, "ConnectionError", 1]);
  assert.doesNotMatch(stderr, /s3cret/);
});

Deno.test("no server is started for REDIS_URL, a URL in code, or attemptDocker: false", async () => {
  await using machine = scratchMachine();
  const { printed } = await machine.run(`
    print(await rh.connect("${machine.url}").catch((error) => error.message));
    rh.defaultTo("${machine.url}");
    ${INCR}
    await rh.connectToServer({ attemptDocker: false });
    ${INCR}
    await rh.disconnect();
    Deno.env.set("REDIS_URL", "${machine.url}");
    ${INCR}
    print(await rh.startServer().catch((error) => error.message));`);
  assert.deepEqual(printed.map((message) => /nothing listens/.test(message)), [true, true, true, true, false]);
  assert.match(printed[4], /comes from REDIS_URL/);
  assert.equal(existsSync(join(machine.home, "data")), false);
});

Deno.test("someone else's server is not stopped, and not replaced when it goes down", async () => {
  await using machine = scratchMachine();
  await using _server = await startRedis({ port: machine.port });
  const ini = join(machine.home, "config", "redis-helper", "settings.ini");
  Deno.writeTextFileSync(ini, `[dev]\nredis_url = ${machine.url}?retry_timeout=0.3\n`);
  const { printed } = await machine.run(`print(await rh.stopServer());
    ${INCR}
    await rh.databaseOf().command(["SHUTDOWN", "NOSAVE"], { writes: true }).catch(() => {});
    ${INCR}`);
  assert.deepEqual(printed.slice(0, 2), [false, 1]);
  assert.match(printed[2], /nothing listens.*gave up/);
  assert.equal(existsSync(join(machine.home, "data")), false);
});

Deno.test("when no server can be started, the error says why", async () => {
  await using machine = scratchMachine({ redis: false });
  assert.match((await machine.run(INCR)).printed[0], /no redis-server.*no docker.*apt install redis-server/);
  machine.standIn("redis-server", "echo 'Bad file format' > redis.log; exit 1");
  assert.match((await machine.run(INCR)).printed[0], /ended with status 1.*redis.log: Bad file format/);
});
