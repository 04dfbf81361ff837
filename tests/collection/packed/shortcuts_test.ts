import { connect } from "../../../mod.ts";
import { assert, packedTest, range, tuned } from "./setup.ts";

packedTest("pages are right where there are hundreds of blocks, and many items share a time", async ({ packed }) => {
  using _ = tuned({ blockItems: 4 });
  const c = packed({ indexFields: "k" });
  // The first items and the last ones have the latest time, so ties reach across the blocks that are looked at first.
  const items = range(1400).map((n) => ({ n, k: n % 700, at: n < 8 || n > 200 ? 9000 : n }));
  await c.addMany(items, { ts: ({ at }) => new Date(at) });
  const found = async (terms, options) => (await c.find(terms, options)).map(({ n }) => n);
  assert.deepEqual(await found("", { limit: 2, sortBy: "-n" }), [1399, 1398]);
  assert.deepEqual(await found("", { limit: 2, sortBy: "n" }), [0, 1]);
  assert.deepEqual(await found("", { limit: 2, desc: false }), [8, 9]);
  assert.deepEqual(await found("k:9"), [709, 9]);
  assert.deepEqual((await found("", { limit: 1210 })).slice(-4), [0, 200, 199, 198]);
});

packedTest("get sees what another client has done to an item that it has read before", async ({ packed, url }) => {
  await using connection = await connect(url);
  const [c, other] = [packed(), packed({ connection })];
  const ids = [...await c.addMany(range(96).map((n) => ({ n }))), await c.add({ n: 96 })];
  const read = async (...places) => {
    const items = [];
    for (const at of places) items.push((await c.get(ids[at]))?.n);
    return items;
  };
  assert.deepEqual(await read(96, 0, 1), [96, 0, 1]);
  await other.delete(ids[96]);
  assert.deepEqual(await read(96, 0), [undefined, 0]);
  await other.delete(ids[0]);
  assert.deepEqual(await read(0, 1), [undefined, 1]);
  await other.clearKeyspace();
  assert.deepEqual(await read(1), [undefined]);
});
