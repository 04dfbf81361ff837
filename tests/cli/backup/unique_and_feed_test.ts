import { backupText } from "../../../cli/backup/writer.ts";
import { Backup, defaultTo, disconnect } from "../../../lib/internal.ts";
import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";
import { contents } from "./contents.ts";

const people = (length) => Array.from({ length }, (_, n) => ({ n, email: `e${n}`, profile: { handle: `h${n}` } }));
const OPTIONS = { uniqueIndexes: "email, profile.handle", feed: { maxItems: 100_000 } };

/** The text of a backup of a:user. `meanwhile` runs when the first items have been read, and the last have not. */
async function backupAround(url, meanwhile) {
  defaultTo(url);
  try {
    let text = "";
    let pending = meanwhile;
    for await (const piece of backupText([await Backup.of("a:user")], () => {})) {
      text += piece;
      if (!piece.includes('"fields"')) continue;
      await pending?.();
      pending = undefined;
    }
    return text;
  } finally {
    await disconnect();
  }
}

rhTest("unique indexes and the feed's option come back, and the feed's entries do not", async (context) => {
  const { connection, rh, call } = context;
  const users = new Collection("a", "user", { ...OPTIONS, indexFields: "n", connection });
  await users.addMany([...people(3), {}, { email: null }]);
  const before = await contents("a:user", connection);
  const [{ cursor }] = await Array.fromAsync(users.changes({ from: "start", wait: false }));
  await rh("backup -o file");
  await call("FLUSHALL");
  await rh("restore file");
  assert.deepEqual(await contents("a:user", connection), before);
  assert.partialDeepStrictEqual(before.definition, { uniqueIndexes: ["email", "profile.handle"], feed: OPTIONS.feed });

  const copy = await Collection.getModel("a:user", { connection });
  await assert.rejects(copy.add({ profile: { handle: "h1" } }), { name: "UniqueError", field: "profile.handle" });
  const id = await copy.add({ email: "new" });
  const changes = await Array.fromAsync(copy.changes({ from: "start", wait: false }));
  assert.deepEqual(changes.map((change) => [change.op, change.id]), [["add", id]]);
  await assert.rejects(Array.fromAsync(copy.changes({ from: cursor, wait: false })), { name: "FeedGapError" });
});

rhTest("unique indexes need --no-unique to get shards, or to keep a shared value", async (context) => {
  const { connection, rh, fails, call } = context;
  await new Collection("a", "user", { ...OPTIONS, connection }).addMany(people(3));
  await call("HSET", "{a:user}:3", "email", '"e0"');
  await rh("backup -o file");
  await fails("restore file --as b:user", 1, /b:user:3 has the same email as b:user:1\. --no-unique/);
  await fails("restore file --as b:user --shards 3", 1, /shards cannot have uniqueIndexes/);
  await rh("restore file --as b:user --shards 3 --no-unique");
  assert.equal(await rh("count b:user email:e0"), "2\n");
});

rhTest("a unique field that is a path decides the shard, in a restore and in the next backup", async (context) => {
  const { connection, rh } = context;
  await new Collection("a", "user", { uniqueField: "profile.handle", connection }).addMany(people(20));
  await rh("restore - --as b:user --shards 4", { stdin: await rh("backup a:user") });
  assert.equal(
    await rh("restore - --as c:user --shards 3", { stdin: await rh("backup b:user") }),
    "Restored 20 items to c:user.\n",
  );
  const copy = await Collection.getModel("c:user", { connection });
  for (const { n } of people(20)) assert.equal((await copy.get(`h${n}`)).n, n);
});

rhTest("a value that moves between items during a backup is saved with one owner", async (context) => {
  const { connection, url, rh } = context;
  const users = new Collection("a", "user", { ...OPTIONS, connection });
  const ids = await users.addMany(people(6000));
  await Promise.all(Array.from({ length: 2500 }, () => users.increment(ids[0], "visits")));
  await users.updateWhere("", { seen: true }, { filter: "n:>0" });
  const text = await backupAround(url, async () => {
    // A swap, a value freed by a delete, and a chain through an item that has been saved too.
    await users.update(ids[0], { email: null });
    await users.update(ids[5999], { email: "e0" });
    await users.update(ids[0], { email: "e5999" });
    await users.delete(ids[1]);
    await users.update(ids[5998], { profile: { handle: "h1" } });
    await users.update(ids[3], { email: "fresh" });
    await users.update(ids[2], { email: "e3" });
    await users.update(ids[5997], { email: "e2" });
  });
  assert.deepEqual(text.match(/^.*withdrawn.*$/gm).sort(), [1, 2, 3, 4].map((id) => `{"id":${id},"withdrawn":true}`));
  const state = async () => {
    const stored = await Collection.getModel("a:user", { connection });
    return [await stored.find("", { limit: null }), await stored.oldDataForHashId(ids[0]), await stored.verify()];
  };
  const before = await state();
  for (const flags of ["", " --no-unique --shards 3"]) {
    await users.clearKeyspace();
    assert.equal(await rh(`restore -${flags}`, { stdin: text }), "Restored 5,999 items to a:user.\n");
    assert.deepEqual(await state(), before);
    if (!flags) assert.deepEqual(await Array.fromAsync(users.changes({ from: "start", wait: false })), []);
  }
});

rhTest("a backup fails if a unique index is dropped meanwhile", async ({ connection, url }) => {
  await new Collection("a", "user", { ...OPTIONS, connection }).addMany(people(6000));
  const drop = () => new Collection("a", "user", { uniqueIndexes: "email", connection }).reindex();
  await assert.rejects(backupAround(url, drop), { name: "ConflictError", message: /redefined during the backup/ });
});

rhTest("a backup beside a writer that keeps swapping unique values restores every item", async (context) => {
  const { connection, rh } = context;
  const users = new Collection("a", "user", { uniqueIndexes: "email, handle", connection });
  const ids = await users.addMany(Array.from({ length: 5000 }, (_, n) => ({ email: n, handle: n })));
  let writing = true;
  const writers = ["email", "handle"].map(async (field, w) => {
    const values = ids.map((_, n) => n);
    for (let round = 1; writing; round++) {
      const [a, b] = [round * (611 + w * 2) % 2500, 2500 + round * 37 % 2500];
      [values[a], values[b]] = [values[b], values[a]];
      await Promise.all([
        users.update(ids[a], { [field]: null }),
        users.update(ids[b], { [field]: values[b] }),
        users.update(ids[a], { [field]: values[a] }),
      ]);
    }
  });
  await rh("backup -o file").finally(() => writing = false);
  await Promise.all(writers);
  assert.equal(await rh("restore file --as b:user"), "Restored 5,000 items to b:user.\n");
  const copy = await Collection.getModel("b:user", { connection });
  assert.deepEqual([await copy.size(), await copy.verify()], [5000, []]);
});
