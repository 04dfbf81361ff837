/** How often `contrast` names a planted cause first, and how often it finds something where there is nothing. */
import { assert, test } from "../setup.ts";
import { CAUSES, START, traffic } from "./traffic.ts";

/** The whole trial has 100 runs for each cause, and takes some minutes: `RH_CONTRAST_RUNS=100`. */
const RUNS = Number(Deno.env.get("RH_CONTRAST_RUNS") ?? 4);
const SIZE = 2000;

async function hits(make, cause, isHit): Promise<number> {
  let count = 0;
  for (let seed = 1; seed <= RUNS; seed++) {
    // A packed collection is much quicker to fill, and gives the same rows.
    const c = make({ packed: true });
    await c.addMany(traffic(seed, SIZE, cause), { ts: ({ line }) => new Date(START + line * 1000) });
    if (await isHit(c)) count++;
    await c.clearKeyspace();
  }
  if (RUNS >= 100) console.log(`${count} of ${RUNS}`);
  return count;
}

for (const [name, cause] of Object.entries(CAUSES)) {
  test(`${name} comes first, although it explains only half of the selection`, async ({ make }) => {
    const named = await hits(
      make,
      cause,
      async (c) => cause.isNamed((await c.contrast({ filter: "ms:>800" }))[0] ?? {}),
    );
    assert.ok(named >= 0.95 * RUNS, `${named} of ${RUNS}`);
  });
}

test("with no cause there is no row, whether a filter or a stretch of time selects", async ({ make }) => {
  const selections = [{ filter: "ms:>800" }, { start: new Date(START + 1500 * 1000) }];
  const empty = await hits(make, undefined, async (c) => {
    return (await Promise.all(selections.map((selection) => c.contrast(selection)))).flat().length === 0;
  });
  assert.ok(empty >= 0.95 * RUNS, `${empty} of ${RUNS}`);
});
