import { databaseOf } from "../../lib/redis/connection.ts";
import { SCRIPTS } from "../../lib/collection/storage/scripts.ts";
import { Collection, connect } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { startRedis } from "../support/redis.ts";
import { afterCalls } from "./interrupt.ts";
import { progress, Worker } from "./worker.ts";
import { assertSound, range } from "./workload.ts";

const MEMBERS = 8000;

/**
 * Once told to, it signs up and renames. The addresses that it wants belong to the oldest items, which a build reaches
 * last.
 */
const RACER = `
  const [users, signals] = ["user", "signal"].map((name) => new rh.Collection("t", name));
  await users.addMany([]);
  say("ready");
  while (await signals.size() === 0) await new Promise((resolve) => setTimeout(resolve, 2));
  for (;;) {
    const [email, id] = [below(40) + "@x", "t:user:" + (1 + below(40))];
    const write = [
      () => users.add({ email }),
      () => users.update(id, { email }),
      () => rh.transaction().update(users, id, { email }).commit(),
      () => users.updateWhere({ email }, { email: crypto.randomUUID() }),
    ][below(4)];
    await write().then(() => say("won"), (error) => error.field === "email" ? say("lost") : Promise.reject(error));
  }`;

Deno.test("sign-ups and renames race for the same addresses, from the moment that the index is declared", async () => {
  await using server = await startRedis();
  await using connection = await connect(server.url);
  const open = (name, options) => new Collection("t", name, { connection, ...options });
  const plain = open("user", { feed: "1:day" });
  await plain.addMany(range(MEMBERS).map((n) => ({ email: `${n}@x` })));
  const heard = { ready: 0, won: 0, lost: 0 };
  await using stack = new AsyncDisposableStack();
  const workers = range(4).map(() => stack.use(new Worker(() => RACER, server, (word) => heard[word]++)));
  await progress(workers, () => heard.ready, 4);

  // The declaring client stops after its first step, so the racers meet a build that has hardly begun.
  const race = async () => {
    await open("signal").add({});
    await progress(workers, () => Math.min(heard.won, heard.lost), 300);
  };
  afterCalls(databaseOf(connection), 1, race, (script) => script === SCRIPTS.build);
  const users = open("user", { uniqueIndexes: "email" });
  await users.size();
  await stack.disposeAsync();
  assert.ok(heard.won >= 300);

  // The feed has every write in order, so it shows that no address had two owners at any moment.
  const owners = new Map();
  for await (const { id, before, after } of users.changes({ from: "start", wait: false })) {
    owners.delete(before?.email);
    assert.equal(owners.get(after.email), undefined, `${id} took ${after.email}`);
    owners.set(after.email, id);
  }
  assert.equal(owners.size, await users.size());
  await users.update(owners.get("100@x"), { email: "elsewhere" });
  await plain.add({ email: "100@x" });
  await assertSound(users);
});
