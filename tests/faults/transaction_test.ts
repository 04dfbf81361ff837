import { Collection, connect, transaction } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { startCluster } from "../support/cluster.ts";
import { startProxy } from "../support/proxy.ts";
import { startRedis } from "../support/redis.ts";
import { serverBefore } from "../support/version.ts";
import { progress, Worker } from "./worker.ts";
import { assertSound, range, refused } from "./workload.ts";

const writesSoFar = async (server) => /changes_since_last_save:\d+/.exec(await server.call("INFO", "persistence"))[0];

const teller = (name) => `
  const [checking, savings, transfers] = ["checking", "savings", "transfer"].map((name) => new rh.Collection("bank", name));
  const holder = (number) => number < 25 ? checking : savings;
  for (let n = 0;; n++) {
    const [ref, from, to, amount] = ["${name}-" + n, below(50), below(50), 1 + below(120)];
    await rh.transaction()
      .increment(holder(to), to, "balance", amount)
      .add(transfers, { ref, from, to, amount })
      .increment(holder(from), from, "balance", -amount, { min: 0 })
      .commit().then(() => say({ done: ref }), (error) => {
        if (error instanceof rh.OutcomeUnknownError) return;
        if (!isOutage(error) && !(error.step === 2 && /below the min/.test(error.message))) throw error;
        say({ refused: ref });
      });
  }`;

Deno.test("a bank keeps its money while its processes, connections and server are killed", async () => {
  await using server = await startRedis({ args: ["--appendonly", "yes", "--appendfsync", "always"] });
  await using connection = await connect(server.url);
  const open = (name, options) => new Collection("bank", name, { connection, stats: false, ...options });
  const definition = { uniqueField: "number", indexFields: "balance", historyLimit: 5 };
  const [checking, savings] = [open("checking", definition), open("savings", { ...definition, shards: 3 })];
  const transfers = open("transfer", { uniqueField: "ref", feed: "1:day" });
  const holder = (number) => number < 25 ? checking : savings;
  await Promise.all([transfers.size(), ...range(50).map((number) => holder(number).add({ number, balance: 100 }))]);

  const [done, notDone] = [[], []];
  const hear = (said) => said.done ? done.push(said.done) : notDone.push(said.refused);
  await using stack = new AsyncDisposableStack();
  const workers = range(8).map((i) => stack.use(new Worker((run) => teller(`${i}.${run}`), server, hear)));
  const goOn = () => progress(workers, () => done.length, 150);

  /** It reads all balances in one script, since queries of two collections are no snapshot. */
  async function audit() {
    const script = `local total, lowest = 0, 0
      for _, key in ipairs(redis.call("KEYS", "{bank:[cs]*}:[1-9]*")) do
        local balance = tonumber(redis.call("HGET", key, "balance"))
        total, lowest = total + balance, math.min(lowest, balance)
      end
      return { total, lowest }`;
    assert.deepEqual(await server.call("EVAL", script, 0), [5000, 0]);
  }
  await progress(workers, () => new Set(done.map((ref) => ref[0])).size, 8);
  for (const round of range(6)) {
    for (const fault of [() => workers[round].restart(), () => server.call("CLIENT", "KILL", "TYPE", "normal")]) {
      await goOn();
      await fault();
      await audit();
    }
    if (round % 3 === 1) await server.restart();
  }
  await goOn();
  await stack.disposeAsync();
  await audit();

  const records = await Array.fromAsync(transfers.scan());
  const refs = new Set(records.map(({ ref }) => ref));
  assert.deepEqual([done.filter((ref) => !refs.has(ref)), notDone.filter((ref) => refs.has(ref))], [[], []]);
  assert.ok(notDone.length > 0, "some transfers were too large");
  const balances = range(50).map(() => 100);
  for (const { from, to, amount } of records) (balances[from] -= amount, balances[to] += amount);
  assert.deepEqual(await Promise.all(range(50).map(async (n) => (await holder(n).get(n)).balance)), balances);
  assert.equal((await Array.fromAsync(transfers.changes({ from: "start", wait: false }))).length, records.length);
  for (const c of [checking, savings, transfers]) await assertSound(c);
});

async function twoCollections(url) {
  const connection = await connect(url);
  const [a, b] = ["a", "b"].map((name) => new Collection(name, "c", { connection, stats: false }));
  return { a, b, connection, [Symbol.asyncDispose]: () => connection.close() };
}

Deno.test("a full server refuses a whole transaction, unless it only deletes", async () => {
  await using server = await startRedis();
  await using rig = await twoCollections(server.url);
  const { a, b } = rig;
  await Promise.all([a.addMany([{}, {}]), b.add({ n: 1 })]);
  await server.call("CONFIG", "SET", "maxmemory", "1");
  const before = await writesSoFar(server);
  for (
    const more of [(tx) => tx.add(b, {}), (tx) => tx.add(a, {}), (tx) => tx.update(b, "b:c:1", {}, { unset: "n" })]
  ) {
    await assert.rejects(more(transaction().delete(a, "a:c:1")).commit(), refused(/OOM/));
  }
  assert.equal(await writesSoFar(server), before);
  assert.deepEqual(await transaction().check(b, "b:c:1", { n: 1 }).delete(a, "a:c:1").commit(), [undefined, true]);
});

Deno.test("a right that is missing for one collection stops the whole transaction", async () => {
  await using server = await startRedis();
  await using admin = await twoCollections(server.url);
  await Promise.all([admin.a.add({ n: 1 }), admin.b.add({ n: 1 })]);
  const grant = (...rules) => server.call("ACL", "SETUSER", "app", "reset", "on", ">secret", "+@all", ...rules);
  const asUser = () => twoCollections(`redis://app:secret@127.0.0.1:${server.port}`);
  const both = ({ a, b }) => transaction().add(a, {}).update(b, "b:c:1", { n: 2 }).commit();
  const before = await writesSoFar(server);

  for (const rules of [["~{a:*"], ["~*", "-rpush"], ...serverBefore(7) ? [] : [["~{a:*", "%R~{b:*"]]]) {
    await grant(...rules);
    await using user = await asUser();
    await assert.rejects(both(user), refused(/Grant the user/));
    if (serverBefore(7)) continue;
    // It is also noticed if the right is taken away after the collections were opened.
    await grant("~*");
    await using opened = await asUser();
    await Promise.all([opened.a.addMany([]), opened.b.addMany([])]);
    await grant(...rules);
    await assert.rejects(both(opened), refused(/Grant the user/));
  }
  assert.equal(await writesSoFar(server), before);
});

Deno.test("a transaction whose reply is lost is not sent again", async () => {
  await using server = await startRedis();
  await using proxy = await startProxy(server);
  await using rig = await twoCollections(proxy.url);
  const both = () => transaction().add(rig.a, {}).add(rig.b, {}).commit();
  await both();
  proxy.cutNextReply();
  await assert.rejects(both(), { name: "OutcomeUnknownError" });
  assert.deepEqual([await rig.a.size(), await rig.b.size()], [2, 2]);
});

Deno.test("on a Cluster, a transaction stays in one collection without shards", async () => {
  await using cluster = await startCluster({ nodeTimeout: 15_000, replicas: false });
  await using rig = await twoCollections(cluster.url);
  const { a, b, connection } = rig;
  const wide = new Collection("wide", "c", { connection, shards: 3 });
  const tooFar = (step, message) => ({ name: "ValidationError", step, message });
  await assert.rejects(transaction().add(a, {}).add(b, {}).commit(), tooFar(1, /On a Cluster.*b:c is not a:c/));
  await assert.rejects(transaction().add(wide, {}).commit(), tooFar(0, /wide:c has shards/));
  assert.deepEqual(await cluster.call("KEYS", "*"), []);
  await wide.size();
  await assert.rejects(
    transaction().add(new Collection("wide", "c", { connection }), {}).commit(),
    tooFar(0, /shards/),
  );

  const [id] = await transaction().add(a, { n: 1 }).add(a, {}).commit();
  let committing;
  const midway = () => void (committing ??= transaction().increment(a, id, "n").delete(a, "a:c:2").commit());
  await cluster.migrate("{a:c}:", { batch: 1, midway });
  assert.deepEqual([await committing, await a.verify(), await wide.size()], [[2, true], [], 0]);
});
