import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

async function seed(connection) {
  const rows = [
    {
      status: 200,
      req: { url: "/users/1" },
      took: "45ms",
      urt: "001457",
      price: 2,
      stock: 3,
      message: "Payment timeout",
    },
    { status: 500, req: { url: "/users/2" }, took: "1.2s", urt: 0.5, price: 1, stock: 1, message: "payment done" },
    { status: 200, req: { url: "=cmd" }, took: "900ms", urt: "3.000, 0.200", message: "ok" },
  ];
  await new Collection("a", "log", { connection }).addMany(rows, { ts: () => new Date("2024-03-14T09:31Z") });
}

const RATE = ["aggregate", "a:log", "n=count, errors=share(status:>=500)", "--by", "route=route(req.url)"];

rhTest("aggregate takes --having, --format and --exit-code", async ({ connection, rh, run, fails }) => {
  await seed(connection);
  assert.equal(
    await rh([...RATE, "--bucket", "5m", "--having", "n:>1", "--format", "csv"]),
    "start,route,n,errors\n2024-03-14T09:30:00.000Z,/users/:id,2,0.5\n",
  );
  assert.match(await rh("aggregate a:log count --by req.url --format csv"), /^'=cmd,1$/m);
  assert.equal(await rh("aggregate a:log min(_ts) --format jsonl"), '{"min(_ts)":"2024-03-14T09:31:00.000Z"}\n');
  const alert = await run([...RATE, "--having", "errors:>0.05", "--exit-code"]);
  assert.deepEqual([alert.code, /users\/:id +2 +0\.5\n$/.test(alert.out)], [1, true]);
  for (const quiet of [["--having", "errors:>0.6"], ["--since", "5m"]]) {
    assert.deepEqual(await run([...RATE, ...quiet, "--exit-code"]), { code: 0, out: "", err: "" });
  }
  const typo = await run("aggregate a:log e=share(stauts:500) --having e:>0 --exit-code");
  assert.match(typo.err, /No item has the field "stauts". Did you mean "status"/);
  await fails([...RATE, "--having", "m:>1"], 1, /^rh: a:log: --having: the rows have no "m"/);
  await fails([...RATE, "--json", "--format", "csv"], 2, /exclude each other/);
});

rhTest("the commands that read take --search and computed fields", async ({ connection, rh, json, fails }) => {
  await seed(connection);
  assert.equal(await rh(["count", "a:log", "--search", "payment -done"]), "1\n");
  assert.equal(await rh("count a:log --search users --search-fields message"), "0\n");
  assert.equal(await rh("find a:log --search payment --sort -duration(took) --format {took}"), "1.2s\n45ms\n");
  assert.deepEqual(await json("top a:log route(req.url) --search payment"), [["/users/:id", 2]]);
  assert.equal(await rh("export a:log --search timeout --fields req.url"), '{"req.url":"/users/1"}\n');
  assert.equal(
    await rh("find a:log --search done --fields status,req.url --format csv"),
    "status,req.url\n500,/users/2\n",
  );
  assert.equal((await json("get a:log 1 --fields req.url"))["req.url"], "/users/1");
  await fails("delete a:log --search timeout --yes", 2, /unknown option --search/);
});

rhTest("rh speaks up where an answer is plausible and wrong", async ({ connection, run }) => {
  await seed(connection);
  for (
    const [args, hint] of [
      ["aggregate a:log sum(price*stock)", /No item has the field "price\*stock". Did you mean "price \* stock"\?/],
      [["aggregate", "a:log", "sum(price * stok)"], /No item has the field "stok". Did you mean "stock"\?/],
      ["top a:log hour(status)", /hour\(status\) has no value for any item. status holds values such as 200/],
      ["top a:log message.country", /If message names an item .* rh create a:log --reference message=NAMESPACE:NAME/],
      ["top a:log rout(req.url)", /Did you mean "route\(req.url\)"\?/],
      ["find a:log --filter took:>1s", /took:>1s compares text.*--filter 'duration\(took\):>1s'/],
      ["count a:log --search took:>1s", /duration\(took\)/],
      ["aggregate a:log share(took:>1s)", /duration\(took\)/],
      ["count a:log --filter took:>1000", /--filter 'duration\(took\):>1000'/],
      ["find a:log --sort -took", /took is sorted as text.*duration\(took\)/],
      ["aggregate a:log max(took)", /Skipped 3 values of took .*such as "45ms". duration\(took\) reads/],
      ["aggregate a:log max(urt)", /Skipped 2 values of urt .*such as "001457".*--types urt=number/],
      ["count a:log --search localhost:6379", /No item has the field "localhost". To search for words with a colon/],
    ]
  ) assert.match((await run(args)).err, hint);
  assert.equal((await run("find a:log --filter duration(took):>1s --sort duration(took)")).err, "");
});
