/** What hosted servers, and the networks in front of them, do to a connection. */
import { execFileSync } from "node:child_process";
import { connect as connectTcp, createServer } from "node:net";
import { Collection, connect } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { numbers, openDatabase, PUSH, READ } from "../support/database.ts";
import { startProxy } from "../support/proxy.ts";
import { freePort, redisTest, sleep, startRedis, until } from "../support/redis.ts";
import { runScript } from "../support/script.ts";
import { startReplica } from "../support/sentinel.ts";
import { makeCertificate, startTlsRedis } from "../support/tls.ts";

async function swap(master, replica) {
  await replica.call("REPLICAOF", "NO", "ONE");
  await master.call("REPLICAOF", "127.0.0.1", replica.port);
}

Deno.test("writes wait, in order, for a name that moves to the new master late", async (t) => {
  for (const dropsClients of [false, true]) {
    await t.step(dropsClients ? "and the old master drops its clients" : "on the same connection", async () => {
      await using master = await startRedis();
      await using replica = await startReplica(master);
      await using name = await startProxy(master);
      await using database = openDatabase(name.url);
      await database.run(READ, "{a}", []);
      await swap(master, replica);
      if (dropsClients) {
        name.cut();
        await database.run(READ, "{a}", []);
      }
      const written = Promise.all(numbers(20).map((n) => database.run(PUSH, "{a}", [n])));
      await sleep(300);
      name.pointAt(replica.port);
      await written;
      assert.deepEqual(await replica.call("LRANGE", "{a}list", 0, -1), numbers(20));
    });
  }
});

Deno.test("a master that stays a replica is waited for once, and its name is still followed later", async () => {
  await using master = await startRedis();
  await using replica = await startReplica(master);
  await using name = await startProxy(master);
  await using database = openDatabase(`${name.url}?retry_timeout=0.3`);
  await database.run(READ, "{a}", []);
  await swap(master, replica);
  await assert.rejects(database.run(PUSH, "{a}", ["lost"]), { name: "ConnectionError", message: /READONLY/ });
  await assert.rejects(database.run(PUSH, "{a}", ["lost"]), { message: /refused the call: READONLY/ });
  name.pointAt(replica.port);
  await until("a write goes through", () => database.run(PUSH, "{a}", ["kept"]));
  assert.deepEqual(await replica.call("LRANGE", "{a}list", 0, -1), ["kept"]);
});

for (const answer of ["reset", "nothing"]) {
  Deno.test(`a write goes through once after a firewall forgot the idle connection and answers ${answer}`, async () => {
    await using server = await startRedis();
    await using proxy = await startProxy(server);
    await using database = openDatabase(proxy.url);
    await database.run(PUSH, "{a}", ["0"]);
    proxy.forget(answer);
    await sleep(600);
    await Promise.all(["{a}", "{a}", "{b}"].map((key, i) => database.run(PUSH, key, [String(i + 1)])));
    assert.deepEqual(await database.run(READ, "{a}", []), ["0", "1", "2"]);
  });
}

Deno.test("a write goes through after the server closed the connection of a blocked process", async () => {
  await using server = await startRedis({ args: ["--timeout", "1"] });
  await using connection = await connect(server.url);
  const items = new Collection("t", "c", { connection });
  await items.add({ n: 1 });
  execFileSync("sleep", ["2.5"]);
  assert.equal(await items.add({ n: 2 }), "t:c:2");
});

redisTest("a busy connection is not proved", async ({ url, call }) => {
  await using database = openDatabase(url);
  await database.run(PUSH, "{a}", ["x"]);
  await call("CONFIG", "RESETSTAT");
  let stalls = 1;
  for (let i = 0, last = Date.now(); i < 100; i++) {
    await sleep(10);
    await database.run(PUSH, "{a}", ["x"]);
    if (Date.now() - last > 200) stalls++;
    last = Date.now();
  }
  const proofs = /cmdstat_script(?:\|exists)?:calls=(\d+)/.exec(await call("INFO", "commandstats"))?.[1] ?? 0;
  assert.ok(proofs <= stalls, `${proofs} proofs`);
});

redisTest("after SCRIPT FLUSH, connections share one copy of each script", async ({ url, call }) => {
  const databases = numbers(20).map(() => openDatabase(url));
  const use = () => Promise.all(databases.map((database, i) => database.run(PUSH, `{${i}}`, ["x"])));
  await use();
  await call("SCRIPT", "FLUSH");
  assert.deepEqual(await use(), databases.map(() => 2));
  assert.match(await call("INFO", "memory"), /^number_of_cached_scripts:1\r$/m);
  await Promise.all(databases.map((database) => database.close()));
});

redisTest("a quiet connection keeps its order when another has reloaded only some scripts", async ({ url, call }) => {
  const OTHER = { ...PUSH, source: `${PUSH.source} -- another` };
  await using quiet = openDatabase(url);
  await using busy = openDatabase(url);
  await Promise.all([quiet.run(OTHER, "{a}", ["0"]), quiet.run(PUSH, "{a}", ["1"]), busy.run(PUSH, "{b}", ["x"])]);
  await call("SCRIPT", "FLUSH");
  await busy.run(PUSH, "{b}", ["x"]);
  await Promise.all([quiet.run(OTHER, "{a}", ["2"]), quiet.run(PUSH, "{a}", ["3"])]);
  assert.deepEqual(await call("LRANGE", "{a}list", 0, -1), numbers(4));
});

Deno.test("a TLS Cluster that announces addresses is checked against the URL's host", async () => {
  await using certificate = await makeCertificate();
  const port = freePort();
  const tls = [...certificate.args, "--tls-port", String(port), "--tls-auth-clients", "no", "--tls-cluster", "yes"];
  const announce = ["--cluster-announce-ip", "127.0.0.1", "--cluster-announce-port", String(port)];
  await using node = await startRedis({ args: [...tls, "--cluster-enabled", "yes", ...announce] });
  await node.call("CLUSTER", "ADDSLOTS", ...numbers(16384));
  await until("the Cluster is up", async () => /cluster_state:ok/.test(await node.call("CLUSTER", "INFO")));
  await using database = openDatabase(`rediss://localhost:${port}?ca=${certificate.ca}`);
  assert.equal(await database.run(PUSH, "{a}", ["x"]), 1);
  assert.equal(await database.nodeOf("{a}"), `127.0.0.1:${port}`);
});

Deno.test("a certificate that turns wrong fails at once, and only ssl_cert_reqs=none accepts one", async () => {
  await using good = await startTlsRedis();
  await using other = await startTlsRedis();
  const portOf = ({ url }) => Number(new URL(url).port);
  await using name = await startProxy({ port: portOf(good) });
  await using database = openDatabase(`rediss://localhost:${name.port}?ca=${good.ca}&retry_timeout=3600`);
  await database.run(READ, "{a}", []);
  name.pointAt(portOf(other));
  name.cut();
  await assert.rejects(database.run(READ, "{a}", []), { name: "ConnectionError", message: /\?ca=.*ssl_cert_reqs/ });

  const byAddress = good.url.replace("localhost", "127.0.0.1");
  await assert.rejects(connect(`${byAddress}?ca=${good.ca}`), { message: /\?servername=.*ssl_cert_reqs/ });
  await assert.rejects(connect(`${good.url}?ca=${good.ca}&servername=elsewhere`), { message: /\?servername=/ });
  await (await connect(`${byAddress}?ssl_cert_reqs=none`)).close();
  const attempt = `console.log((await rh.connectToServer()).connected)`;
  for (const url of [good.url, `${byAddress}?ca=${good.ca}`]) {
    assert.equal(await runScript(attempt, { url, env: { NODE_TLS_REJECT_UNAUTHORIZED: "0" } }), "false");
  }
});

Deno.test("a server older than Redis 6.0 is refused by name, before any write", async () => {
  await using server = await startRedis({ args: ["--rename-command", "HELLO", "RENAMED"] });
  const old = createServer((client) => {
    const upstream = connectTcp(server.port, "127.0.0.1").setEncoding("latin1");
    const age = (line) => "redis_version:5.0.7".padEnd(line.length);
    upstream.on("data", (reply) => client.write(reply.replace(/redis_version:.*/, age), "latin1"));
    client.on("error", () => {}).on("close", () => upstream.destroy()).pipe(upstream);
  });
  await new Promise((resolve) => old.listen(0, "127.0.0.1", resolve));
  await using database = openDatabase(`redis://127.0.0.1:${old.address().port}`);
  await assert.rejects(database.run(PUSH, "{a}", ["x"]), {
    name: "ConnectionError",
    message: /Redis 5\.0\.7.*6\.0 or/,
  });
  assert.equal(await server.call("DBSIZE"), 0);
  old.close();
});

redisTest("calls work while every timer is faked", async ({ url }) => {
  const source =
    `for (const name of ["setImmediate", "setTimeout", "setInterval"]) globalThis[name] = () => ({ unref() {} });
    const items = new Collection("t", "c");
    await Promise.all(Array.from({ length: 2000 }, () => items.add({ text: "x".repeat(1000) })));
    console.log(await items.size());
    await rh.disconnect();`;
  assert.equal(await runScript(source, { url }), "2000");
});
