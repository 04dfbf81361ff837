import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

rhTest("rh contrast prints both shares as bars, and says why there is no row", async (context) => {
  const { connection, rh, run, json, fails } = context;
  const log = new Collection("log", "request", { connection });
  const items = Array.from({ length: 400 }, (_, n) => {
    const slow = n >= 300;
    return { ms: slow ? 900 : 9, region: slow || n % 4 === 0 ? "eu\x1b[2J" : "us", coin: n % 2 };
  });
  await log.addMany(items, { ts: ({ ms }) => new Date(Date.now() - (ms > 800 ? 1 : 3) * 3_600_000) });

  const printed = await rh("contrast log:request ms:>800");
  assert.match(printed, /^What differs between 100 selected items and 300 others/);
  assert.match(printed, /\nregion +eu\\x1b\[2J +100 +100% █{10} +25% ██▌\n$/);
  assert.deepEqual(await json("contrast log:request ms:>800"), await log.contrast({ search: "ms:>800" }));
  assert.deepEqual((await json("contrast log:request --last 2h -n 1")).map(({ field }) => field), ["ms"]);

  const said = async (args) => (await run(`contrast log:request ${args}`)).err;
  assert.match(await said("coin:1 --fields ms"), /^Nothing differs between 200 selected items and 200 others/);
  assert.match(await said("ms:>800 --since 2h"), /^All 100 items are selected/);
  assert.match(await said("ms:>9000"), /^No items are selected/);
  await fails("contrast log:request", 2, /a search such as 'ms:>800', or --last 1h/);
  await fails("contrast log:request --last soon", 2, /--last/);
});
