import { SCRIPTS } from "../../lib/collection/storage/scripts.ts";
import { handleOf } from "../../lib/internal.ts";
import { Collection } from "../../mod.ts";
import { assert, test } from "./setup.ts";

for (const step of [1, 6000]) {
  test(`a long history at its limit is read without a gap beside ${step} writes a step`, async ({ connection }) => {
    const writer = new Collection("t", "c", { historyLimit: 5000, connection });
    const id = await writer.add({ n: 0 });
    const increment = (length) => Promise.all(Array.from({ length }, () => writer.increment(id, "n")));
    await increment(5000);
    const reader = new Collection("t", "c", { connection });
    const handle = handleOf(reader);
    const call = handle.call.bind(handle);
    handle.call = async (shard, script, args) => {
      if (script === SCRIPTS.history) await increment(step);
      return call(shard, script, args);
    };
    const values = (await reader.oldDataForHashId(id)).map(({ value }) => value);
    assert.ok(values.length >= 5000);
    assert.deepEqual(values, values.map((_, i) => values[0] + i));
  });
}
