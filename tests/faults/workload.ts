import { isDeepStrictEqual } from "node:util";
import { Collection, ConnectionError, NotFoundError, OutcomeUnknownError, transaction } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { sleep, until } from "../support/redis.ts";

export const DEFINITION = { uniqueField: "u", indexFields: "kind, hits", insertTs: true };

export const range = (length) => Array.from({ length }, (_, i) => i);
export const items = (length) => range(length).map((u) => ({ u, kind: `k${u % 3}`, hits: 0, code: `c${u}` }));
export const open = (connection, options = {}, name = "c") =>
  new Collection("t", name, { ...DEFINITION, connection, ...options });
export const refused = (message) => ({ name: "ConnectionError", message });

export async function assertSound(collection) {
  assert.deepEqual(await collection.verify(), []);
}

/** The writes of one item's life, each with the item that it leaves. */
function life(c, u) {
  const item = { u, kind: "new", hits: 0 };
  return [
    [() => u % 2 ? c.add(item) : c.upsert(item), item],
    [() => c.increment(u, "hits"), { ...item, hits: 1 }],
    [() => c.update(u, { kind: `k${u % 3}` }), { u, kind: `k${u % 3}`, hits: 1 }],
    [() => c.increment(u, "hits"), { u, kind: `k${u % 3}`, hits: 2 }],
    ...u % 4 === 0 ? [[() => c.delete(u), null]] : [],
  ];
}

/** Writes items, `width` at a time, until stopped, and remembers the states that each may be in. */
export function keepWorking(c, { width = 8, first = 0 } = {}) {
  const records = [];
  const outcomes = { acknowledged: 0, refused: 0, unknown: 0 };
  let [stopped, lossy, failure] = [false, false, undefined];

  async function live(record) {
    for (const [write, after] of life(c, record.u)) {
      try {
        await write();
        record.states = [after];
        outcomes.acknowledged++;
      } catch (error) {
        if (error instanceof OutcomeUnknownError) (outcomes.unknown++, record.states.push(after));
        else if (error instanceof ConnectionError) outcomes.refused++;
        else if (!(error instanceof NotFoundError && record.lossy)) throw error;
        return await sleep(1);
      }
    }
  }
  const workers = Promise.all(
    range(width).map(async () => {
      while (!stopped) {
        const record = { u: first + records.length, states: [null], lossy, done: false };
        records.push(record);
        await live(record);
        record.done = true;
      }
    }),
  ).catch((error) => void (failure = error, stopped = true));

  return {
    outcomes,
    /** Waits for `count` more acknowledged writes. */
    async progress(count = 200) {
      const goal = outcomes.acknowledged + count;
      await until("writes go on", () => failure || outcomes.acknowledged >= goal, 90_000);
      if (failure) throw failure;
    },
    /** Excuses the items that are written during `fault`, or with `earlier` all so far. The rest must be exact. */
    async mayLose(fault, { earlier = false } = {}) {
      lossy = true;
      for (const record of records) record.lossy ||= earlier || !record.done;
      await fault();
      lossy = false;
    },
    /** Stops, and checks that no acknowledged write is missing, none refused is there, and none was applied twice. */
    async stopAndCheck() {
      stopped = true;
      await workers;
      if (failure) throw failure;
      const exact = records.filter((record) => !record.lossy);
      const stored = await c.get(exact.map(({ u }) => u));
      const wrong = exact.map((record, i) => ({ ...record, found: stored[i] }))
        .filter(({ states, found }) => !states.some((state) => isDeepStrictEqual(state, found)));
      assert.deepEqual(wrong, []);
      assert.ok(stored.some(Boolean));
      await assertSound(c);
    },
    [Symbol.dispose]: () => void (stopped = true),
  };
}

/** Calls every method that talks to Redis, and gives the results that do not depend on the time. */
export async function tour(connection, name = "tour") {
  const c = open(connection, { insertTs: false, retention: { maxItems: 5000, maxAge: "1:day" } }, name);
  const plain = (found) => found.map(({ u }) => u);
  const results = [
    (await c.addMany(items(1200))).length,
    await c.add({ u: "old", kind: "k0", hits: 5 }, { ts: new Date(Date.now() - 60_000) }),
    await c.upsert({ u: 1, hits: 3 }),
    await c.update(2, { kind: "k9" }, { unset: "code", expect: { hits: 0 } }),
    await c.increment(3, "hits"),
    (await c.oldDataForHashId(2)).length,
    await c.get(4, "kind"),
    plain(await c.find("kind:k1, hits:0", { since: "1:hour", limit: 3 })),
    plain(await c.find("kind:>k2, hits:<9")),
    await c.count("kind:k1, hits:0"),
    await c.count("kind:k1, kind:k2, hits:!3", { since: "1:hour, 2:hour" }),
    await c.countBy("kind"),
    await c.countBy("kind", "hits:0"),
    (await c.histogram("kind:k0")).reduce((sum, { count }) => sum + count, 0),
    (await c.random("kind:k9")).u,
    (await Array.fromAsync(c.scan("kind:k2"))).length,
    (await c.get(range(1100))).length,
    Object.keys((await c.getStats({ limit: null })).counts).length,
    await c.findStats().then(({ counts }) => counts),
    await c.clearGetStats(),
    await c.delete(5),
    await c.deleteWhere("kind:k0", { limit: 250 }),
  ];
  const seats = open(connection, { uniqueIndexes: "code" }, name);
  results.push(await transaction().check(c, 7, {}).update(seats, 7, { code: "new" }).delete(seats, 8).commit());
  await assert.rejects(
    open(connection, { uniqueIndexes: "absent, kind" }, name).size(),
    /cannot become a unique index/,
  );
  const changed = open(connection, { uniqueField: "u", indexFields: "code" }, name);
  results.push(await changed.count("code:c10", { insertTs: true }), await changed.reindex(), await changed.isLocked());
  await assertSound(changed);
  results.push((await changed.keyspace()).length, (await Collection.initStats({ connection })).sizes[`t:${name}`]);
  await changed.clearKeyspace();
  return [...results, await changed.keyspace()];
}
