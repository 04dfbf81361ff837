/** A history that takes several scripts to read, while a writer changes it between them. */
import { readIndexedItems } from "../../../lib/collection/admin/backup/read_indexed.ts";
import { SCRIPTS } from "../../../lib/collection/storage/scripts.ts";
import { handleOf } from "../../../lib/internal.ts";
import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { redisTest } from "../../support/redis.ts";
import { rhTest } from "../rh.ts";

const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const increment = (counters, times) => Promise.all(range(0, times).map(() => counters.increment("busy", "n")));

/** A collection whose item "busy" has been counted from 0 up to `count`. */
async function counted(connection, count, historyLimit?) {
  const counters = new Collection("a", "counter", { uniqueField: "name", historyLimit, connection });
  await counters.addMany([{ name: "busy", n: 0 }, { name: "quiet" }]);
  await increment(counters, count);
  return counters;
}

/** The pieces of a backup, before each of whose reads of more history `interfere` runs. */
async function piecesBeside(connection, interfere) {
  const handle = handleOf(new Collection("a", "counter", { connection }));
  const [{ layout }] = await handle.summaries();
  const call = handle.call.bind(handle);
  let reads = 0;
  handle.call = async (shard, script, args) => {
    if (script === SCRIPTS.history) await interfere(++reads);
    return call(shard, script, args);
  };
  return (await Array.fromAsync(readIndexedItems(handle, layout, 0))).flat();
}

for (const [historyLimit, step] of [[7000, 1], [7000, 2500], [7000, 8000], [undefined, 2500]]) {
  redisTest(
    `a history with the limit ${historyLimit} is whole beside ${step} writes a step`,
    async ({ connection }) => {
      const counters = await counted(connection, 7000, historyLimit);
      const pieces = (await piecesBeside(connection, () => increment(counters, step))).filter(({ id }) => id === 1);
      const [{ parts }, ...more] = pieces;
      const n = Number(parts[parts.indexOf("n") + 1]);
      assert.ok(more.every((piece) => !piece.parts));
      assert.deepEqual(
        pieces.flatMap(({ history }) => history.map(({ encoded }) => Number(encoded))),
        range(n - 7000, n),
      );
    },
  );
}

redisTest("an item that is deleted while its history is being read is left out", async ({ connection }) => {
  const counters = await counted(connection, 5000);
  const pieces = await piecesBeside(connection, (reads) => reads === 2 && counters.delete("busy"));
  assert.deepEqual(pieces.map(({ id }) => id), [2]);
});

redisTest("a history too large to hold back is saved whole, or fails the backup", async ({ connection }) => {
  const counters = await counted(connection, 0);
  for (const letter of "abcdefghijklmn") await counters.update("busy", { n: letter.repeat(4_200_000) });
  const pieces = await piecesBeside(connection, () => {});
  assert.equal(
    pieces.flatMap(({ history }) => history.map(({ encoded }) => encoded[1] ?? encoded)).join(""),
    "0abcdefghijklm",
  );
  await assert.rejects(
    piecesBeside(connection, (reads) => reads === 10 && counters.delete("busy")),
    { name: "ConflictError", message: /a:counter:1 lost part of its very long history.*Take the backup again/ },
  );
});

rhTest("a counter at its historyLimit is restored as it was at one instant", async ({ connection, rh }) => {
  const counters = await counted(connection, 20_000, 20_000);
  let writing = true;
  const writer = (async () => {
    while (writing) await increment(counters, 20);
  })();
  await rh("backup -o file").finally(() => writing = false);
  await writer;
  await rh("restore file --as b:counter");
  const copy = await Collection.getModel("b:counter", { connection });
  const { n } = await copy.get("busy");
  assert.ok(n > 20_000);
  assert.deepEqual((await copy.oldDataForUniqueValue("busy")).map(({ value }) => value), range(n - 20_000, n));
});
