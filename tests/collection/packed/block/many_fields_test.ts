import { test } from "../../setup.ts";
import { assert, range } from "./setup.ts";

test("a search finds a value in a block whose items each have a field of their own", async ({ make }) => {
  const c = make({ packed: true });
  await c.addMany(range(4096).map((n) => ({ n, [`order${n}`]: `word${n}x` })));
  for (const n of [7, 4000]) {
    assert.deepEqual(await c.find("", { search: `word${n}x`, includeMeta: false }), [{
      n,
      [`order${n}`]: `word${n}x`,
    }]);
  }
});
