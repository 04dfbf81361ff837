import { TUNING } from "../../../lib/collection/columns/tuning.ts";
import { tuned } from "../columns/setup.ts";
import { test } from "../setup.ts";

export { assert, dice, error, range, tuned, watch } from "../columns/setup.ts";

export const valuesOf = (rows) => rows.map((row) => Object.values(row));

/** A test for each way in which a query can get its blocks. `fill(items, options, name)` makes a collection. */
export function onEveryRoute(name, body) {
  const ways = {
    "segments": [{ segmentItems: 8, prefer: "blocks" }, {}],
    "packed blocks": [{ blockItems: 2 }, { packed: true }],
    "usual sizes": [TUNING, {}],
  };
  for (const [way, [tuning, kind]] of Object.entries(ways)) {
    test(`${name} (${way})`, async (context) => {
      using _ = tuned(tuning);
      const fill = async (items, { ts, ...options } = {}, name = "c") => {
        const collection = context.make({ ...kind, ...options }, name);
        await collection.addMany(items, ts && { ts });
        return collection;
      };
      await body({ ...context, fill });
    });
  }
}
