import { TUNING } from "../../../lib/collection/columns/tuning.ts";
import { SCRIPTS } from "../../../lib/collection/storage/scripts.ts";
import { databaseOf } from "../../../lib/redis/connection.ts";
import { test } from "../setup.ts";

export { assert, error, numberOf, numbers, range } from "../setup.ts";

/** Changes the tuning of columns until the end of the block. */
export function tuned(changes) {
  const before = { ...TUNING };
  Object.assign(TUNING, changes);
  return { [Symbol.dispose]: () => void Object.assign(TUNING, before) };
}

export const TINY = { segmentItems: 8, lookups: 5, storeAgainAfterMs: 0, prefer: "blocks" };

/** A test with segments of eight items. `copies()` gives the keys of their copies. */
export function tinyTest(name, body) {
  test(name, async (context) => {
    using _ = tuned(TINY);
    const copies = async () => (await context.keys()).filter((key) => key.includes("}:columns:"));
    await body({ ...context, copies });
  });
}

/** The same seed gives the same numbers. */
export function dice(seed) {
  const below = (n) => {
    seed = seed + 0x9e3779b9 | 0;
    let x = Math.imul(seed ^ seed >>> 16, 0x21f0aaad);
    x = Math.imul(x ^ x >>> 15, 0x735a2d97);
    return ((x ^ x >>> 15) >>> 0) % n;
  };
  return { below, oneOf: (list) => list[below(list.length)] };
}

/** Counts the scripts that a connection sends, and lets `before(name, args)` act ahead of each. */
export function watch(connection, before = () => {}) {
  const database = databaseOf(connection);
  const run = database.run.bind(database);
  const calls = [];
  database.run = (script, key, args) => {
    const name = Object.keys(SCRIPTS).find((name) => SCRIPTS[name] === script);
    calls.push({ name, args });
    const waiting = before(name, args);
    return waiting ? waiting.then(() => run(script, key, args)) : run(script, key, args);
  };
  /** How many calls since the last time have read fields of items. */
  const reads = () => calls.splice(0).filter(({ name }) => name === "segment").length;
  return { calls, reads };
}
