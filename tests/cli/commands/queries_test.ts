import { Collection, type Connection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { until } from "../../support/redis.ts";
import { rhTest } from "../rh.ts";

async function seed(connection: Connection) {
  const logs = new Collection("log", "request", { indexFields: "status, host", connection });
  const rows = [[1, 200, "a"], [1, 500, "a"], [3, 404, "b"], [3, 200, "a"]] as const;
  for (const [day, status, host] of rows) {
    await logs.add({ status, host }, { ts: new Date(Date.UTC(2024, 2, day, 12)) });
  }
  return logs;
}

rhTest(
  "find prints a table, JSON or a template, with times in the zone asked for",
  async ({ connection, rh, json }) => {
    await seed(connection);
    assert.equal(
      await rh("find log:request status:500 status:404 host:a --tz Asia/Tokyo"),
      "_id            _ts                  status  host\n" +
        "-------------  -------------------  ------  ----\n" +
        "log:request:2  2024-03-01 21:00:00     500  a\n",
    );
    assert.deepEqual(await json("find log:request -n 1 --fields host"), [
      { host: "a", _id: "log:request:4", _ts: 20240303120000, _pos: 0 },
    ]);
    assert.equal(await rh("find log:request --end-ts 2024-03-02 --format {status}@{host}"), "500@a\n200@a\n");
  },
);

rhTest("count prints just the number, or one for each range", async ({ connection, rh, json }) => {
  await seed(connection);
  assert.equal(await rh("count log:request host:a --start-ts 2024-03 --end-ts 2024-03-02"), "2\n");
  assert.deepEqual(await json("count log:request --start-ts 2024,2025"), { "start_ts=2024": 4, "start_ts=2025": 0 });
});

rhTest("top and histogram draw bars in proportion", async ({ connection, rh }) => {
  await seed(connection);
  const bar = (cells: number) => "█".repeat(cells);
  assert.equal(await rh("top log:request host"), `a  3  ${bar(60)}\nb  1  ${bar(20)}\n`);
  assert.equal(
    await rh("histogram log:request status:>=400 --bucket 1d"),
    `2024-03-01  1  ${bar(60)}\n2024-03-02  0\n2024-03-03  1  ${bar(60)}\n`,
  );
});

rhTest("without --bucket, a histogram's range fits a screen", async ({ connection, json }) => {
  await seed(connection);
  const { length } = await json("histogram log:request --since 1h");
  assert.ok(length === 12 || length === 13, `${length} buckets of five minutes`);
});

rhTest("tail prints the matches that arrive", async ({ connection, rh }) => {
  const logs = await seed(connection);
  let output: string | undefined;
  const running = rh("tail log:request status:503 -n 2").then((text) => output = text, (error) => output = error);
  await until("tail has ended", async () => (await logs.addMany([{ status: 200 }, { status: 503 }]), output));
  await running;
  assert.match(output!, /^(?:[-\d]{10} [:\d]{8} {2}log:request:\d+ {2}status=503\n){2}$/);
});

rhTest("collections and info describe what is stored", async ({ connection, rh }) => {
  await seed(connection);
  assert.match(await rh("collections"), /^log:request +4 +status, host$/m);
  assert.match(await rh("info log:request"), /items +4\noldest +2024-03-01 12:00:00\n[^]*host +a \(3\), b \(1\)/);
});
