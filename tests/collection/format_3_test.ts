/** What puts a collection in storage format 3, and the declarations that it refuses. */
import { assert } from "../support/assert.ts";
import { error, prefixes, test } from "./setup.ts";

test("packed is fixed at creation, and a declaration that leaves it out opens what is stored", async (t) => {
  const { make, call } = t;
  await make({ packed: true }).size();
  await make({ indexFields: "k" }).addMany([]);
  assert.deepEqual((await make().definition()).packed, true);
  for (const prefix of prefixes()) {
    const { format, packed } = JSON.parse(await call("HGET", `${prefix}meta`, "layout"));
    assert.deepEqual([format, packed], [3, true]);
  }
  await assert.rejects(make({ packed: false }).size(), error("DefinitionError", /is packed.*rh restore --no-packed/));
});

test("an ordinary collection cannot be declared packed", async ({ make }) => {
  await make({ packed: false }).add({});
  assert.equal((await make().definition()).packed, undefined);
  await assert.rejects(make({ packed: true }).size(), error("DefinitionError", /is not packed.*rh restore --packed/));
});

test("a packed collection refuses the options that it cannot keep, and says why", async ({ make }) => {
  await make({ packed: true }).size();
  const before = await make().definition();
  for (const option of [{ uniqueField: "u" }, { ttl: true }, { insertTs: true }, { historyLimit: 0 }]) {
    const refusal = error("DefinitionError", new RegExp(`cannot have ${Object.keys(option)}, because`));
    assert.throws(() => make({ packed: true, ...option }), refusal);
    await assert.rejects(make(option).size(), refusal);
    await assert.rejects(make(option).reindex(), refusal);
  }
  assert.deepEqual(await make().definition(), before);
});
