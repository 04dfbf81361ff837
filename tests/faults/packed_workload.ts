import { Collection, ConnectionError, OutcomeUnknownError } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { sleep, until } from "../support/redis.ts";
import { assertSound, range } from "./workload.ts";

export const openPacked = (connection, options = {}, name = "c") =>
  new Collection("t", name, { packed: true, indexFields: "kind", stats: false, connection, ...options });

export const numbersIn = async (c) => (await Array.fromAsync(c.scan())).map(({ n }) => n).sort((a, b) => a - b);

/**
 * Adds items one at a time, a few at a time and by whole blocks, deletes some, and counts them, until it is stopped.
 * It remembers of each number whether it must be stored, must not be, or may be.
 */
export function keepAdding(c, { first = 0 } = {}) {
  const states = new Map();
  const outcomes = { acknowledged: 0, refused: 0, unknown: 0 };
  let [stopped, lossy, failure] = [false, false, undefined];
  const pending = new Set();

  /** Gives the write's result, or nothing if it failed as a fault allows. */
  async function attempt(numbers, after, write) {
    const record = { numbers, lossy };
    pending.add(record);
    const mark = (state) =>
      numbers.forEach((n) => states.get(n) !== "maybe" && states.set(n, record.lossy ? "maybe" : state));
    try {
      const result = await write();
      outcomes.acknowledged++;
      return mark(after), result;
    } catch (error) {
      if (error instanceof OutcomeUnknownError) outcomes.unknown++, mark("maybe");
      else if (error instanceof ConnectionError) outcomes.refused++;
      else throw error;
      await sleep(1);
    } finally {
      pending.delete(record);
    }
  }

  async function round(size) {
    const numbers = range(size).map((at) => first + states.size + at);
    for (const n of numbers) states.set(n, "absent");
    const items = numbers.map((n) => ({ n, kind: `k${n % 3}` }));
    const ids = await attempt(numbers, "stored", async () => size === 1 ? [await c.add(items[0])] : c.addMany(items));
    if (!ids || states.get(numbers[0]) !== "stored") return;
    if (numbers[0] % 3 === 0) {
      await attempt([numbers[0]], "absent", () => c.deleteWhere("", { filter: { n: numbers[0] } }));
    }
  }

  async function count() {
    const twice = await c.aggregate("count", "", { by: "n", having: "count:>1" }).catch((error) => {
      if (!(error instanceof ConnectionError)) throw error;
    });
    assert.deepEqual(twice ?? [], []);
    await sleep(20);
  }

  const jobs = [...[1, 1, 1, 3, 20].map((size) => () => round(size)), count];
  const workers = Promise.all(jobs.map(async (job) => {
    while (!stopped) await job();
  })).catch((error) => void (failure = error, stopped = true));

  return {
    outcomes,
    async progress(count = 100) {
      const goal = outcomes.acknowledged + count;
      await until("writes go on", () => failure || outcomes.acknowledged >= goal, 90_000);
      if (failure) throw failure;
    },
    /** Excuses the writes that are made during `fault`. */
    async mayLose(fault) {
      lossy = true;
      for (const record of pending) record.lossy = true;
      await fault();
      for (const record of pending) record.lossy = true;
      lossy = false;
    },
    async stop() {
      stopped = true;
      await workers;
      if (failure) throw failure;
    },
    /** No acknowledged write is missing, none that was refused is there, and no item is there twice. */
    async check() {
      const stored = (await numbersIn(c)).filter((n) => states.has(n));
      const present = new Set(stored);
      assert.equal(present.size, stored.length, "an item is stored twice");
      assert.deepEqual([...states].filter(([n, state]) => state === (present.has(n) ? "absent" : "stored")), []);
      assert.ok(stored.length > 100);
      await assertSound(c);
    },
    [Symbol.dispose]: () => void (stopped = true),
  };
}

export async function stopAndCheck(...loads) {
  await Promise.all(loads.map((load) => load.stop()));
  for (const load of loads) await load.check();
}
