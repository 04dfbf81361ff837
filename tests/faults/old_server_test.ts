/**
 * Keeps the library within Redis 6.0 on any later server, by what its `COMMAND DOCS` say of each command's age. The real
 * thing is `deno task test --server redis-6.0`.
 */
import { readdirSync } from "node:fs";
import { createClient } from "redis";
import { Collection, connect, zshow } from "../../mod.ts";
import { files } from "../../lib/collection/storage/lua.gen.ts";
import { pairs } from "../../lib/redis/pairs.ts";
import { assert } from "../support/assert.ts";
import { startRedis, until } from "../support/redis.ts";
import { serverBefore } from "../support/version.ts";
import { tour } from "./workload.ts";

/** What `lua/lib/sets.lua` tries first, and can do without. */
const OPTIONAL = ["ZMSCORE", "ZRANGE BYLEX", "ZRANGE BYSCORE", "ZRANGE LIMIT"];
/** Commands that a user need not have the right to, because the scripts can do without them or only read with them. */
const UNCHECKED = ["INFO", "LTRIM", "MEMORY", "PEXPIRE", "ZRANGEBYLEX", "ZRANGEBYSCORE"];
/** The commands that only a feed needs, whose rights `lua/lib/feed.lua` checks. */
const FOR_FEEDS = ["XADD", "XLEN", "XRANGE", "XREVRANGE", "XTRIM"];
const ignore = serverBefore(7);

const record = (flat = []) => Object.fromEntries(pairs(flat));
const isNewer = ({ since }) => since !== undefined && parseFloat(since) > 6;
const allArguments = (doc) => (doc.arguments ?? []).map(record).flatMap((arg) => [arg, ...allArguments(arg)]);

async function commandDocs(server) {
  return new Map(pairs(await server.call("COMMAND", "DOCS")).map(([name, doc]) => [name.toUpperCase(), record(doc)]));
}

/** The parts of a call that came after 6.0: the command, its subcommand or its options. */
function newerParts(docs, [name, ...args]) {
  const command = docs.get(name);
  const subcommand = record(command.subcommands)[`${name}|${args[0]}`.toLowerCase()];
  const doc = subcommand ? record(subcommand) : command;
  if (isNewer(doc)) return [subcommand ? `${name} ${args[0]}` : name];
  const options = allArguments(doc).filter(isNewer).flatMap((arg) => [arg, ...allArguments(arg)]);
  return options.filter(({ token }) => args.includes(token)).map(({ token }) => `${name} ${token}`);
}

const words = (text) => [...text.matchAll(/"([A-Za-z-]+)"/g)].map(([, word]) => word);

Deno.test("every command and option in use is in Redis 6.0, or optional", { ignore }, async () => {
  await using server = await startRedis();
  const docs = await commandDocs(server);
  assert.deepEqual(newerParts(docs, ["EXPIRE", "k", "1", "NX"]), ["EXPIRE NX"]);

  const lines = new Set();
  const monitor = await createClient({ url: server.url, RESP: 2 }).connect();
  await monitor.monitor((line) => lines.add(words(line.slice(0, 400)).join(" ")));
  {
    await using connection = await connect(`${server.url}/1`);
    await tour(connection);
    await zshow("any", { connection });
    const fed = new Collection("t", "fed", { connection, feed: { maxItems: 1 } });
    await fed.addMany([{}, {}]);
    await Array.fromAsync(fed.changes({ wait: false }));
  }
  await server.call("ECHO", "end");
  await until("all is recorded", () => lines.has("ECHO end"));
  monitor.destroy();
  const sent = [...lines].map((line) => line.split(" "));

  // What only a fault, a Cluster or the local server needs is found in the source.
  const lib = new URL("../../lib/", import.meta.url);
  const written = readdirSync(lib, { recursive: true }).filter((path) => /^(redis|collection)\W[\w/]+\.ts$/.test(path))
    .flatMap((path) => Deno.readTextFileSync(new URL(path, lib)).match(/\["[A-Z]+".*?\]/g) ?? []).map(words)
    .filter(([name]) => docs.has(name));
  const named = (source) => words(source).filter((word) => docs.has(word));
  const inScripts = new Set(Object.values(files).flatMap(named));
  const needed = inScripts.difference(new Set(UNCHECKED));
  assert.deepEqual([...needed].filter((name) => !sent.some(([command]) => command === name)), [], "not recorded");

  const calls = [...sent, ...written, ...[...inScripts].map((name) => [name])];
  assert.deepEqual([...new Set(calls.flatMap((call) => newerParts(docs, call)))].sort(), OPTIONAL);
  assert.deepEqual(needed, new Set([...named(files["rights.lua"]), ...FOR_FEEDS]), "checked against ACL");
});

Deno.test("every method gives the same on a server without the commands that came after 6.0", { ignore }, async () => {
  await using server = await startRedis();
  // A module's commands cannot be renamed, and Redis 8 has one built in.
  const newer = [...await commandDocs(server)].filter(([, doc]) => isNewer(doc) && !doc.module).map(([name]) => name);
  await using old = await startRedis({ args: newer.flatMap((name) => ["--rename-command", name, ""]) });
  await assert.rejects(old.call("ZINTERCARD", 1, "k"), /unknown command/);
  await using one = await connect(server.url);
  await using two = await connect(old.url);
  assert.deepEqual(await tour(two), await tour(one));
});
