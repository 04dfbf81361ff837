import { Collection, connect } from "../../../mod.ts";
import { test } from "../setup.ts";
import { assert, range, tuned, watch } from "./setup.ts";

const SIZE = 120;
const total = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0);

const QUESTIONS = {
  sum: async (c, terms, options) => (await c.aggregate("sum(amount)", terms, options))["sum(amount)"],
  buckets: async (c, terms, options) =>
    total(await c.aggregate("sum(amount)", terms, { ...options, bucket: "0.1:s" }), "sum(amount)"),
  histogram: async (c, terms, options) => total(await c.histogram(terms, { ...options, bucket: "0.1:s" }), "count"),
  count: (c, terms, options) => c.count(terms, { ...options, filter: "amount:1" }),
  sorted: async (c, terms, options) => (await c.find(terms, { ...options, sortBy: "amount", limit: null })).length,
  search: (c, terms, options) => c.count(terms, { ...options, search: "steady" }),
};

for (const prefer of ["blocks", "index"]) {
  test(`an item that is updated during a query counts once, with any options, by ${prefer}`, async ({ make, url }) => {
    using _ = tuned({ segmentItems: 16, prefer });
    const writer = make({ indexFields: "k", insertTs: true });
    const ids = await writer.addMany(range(SIZE).map(() => ({ k: 1, amount: 1, note: "steady" })));
    let updates = 0;
    for (const [name, ask] of Object.entries(QUESTIONS)) {
      for (const options of [{}, { insertTs: true }, { since: "2:min" }]) {
        await using connection = await connect(url);
        // A sort goes on until its page is full, so the updates have to end.
        let left = 40;
        watch(connection, () => left-- > 0 && writer.update(ids[37 * ++updates % SIZE], { updates }));
        const c = new Collection("t", "c", { connection, cache: false });
        assert.equal(
          await ask(c, prefer === "index" ? "k:1" : "", options),
          SIZE,
          `${name} ${JSON.stringify(options)}`,
        );
      }
    }
  });
}
