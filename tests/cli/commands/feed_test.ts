import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

const lines = (text) => text.split("\n").filter(Boolean).map((line) => JSON.parse(line));

rhTest("rh changes prints the feed as JSON Lines, and a name goes on where it ended", async ({ rh, json, fails }) => {
  await rh("add app:doc title=old");
  await fails("changes app:doc", 1, /no change feed.*rh create app:doc --feed 7d/);
  assert.match(await rh("create app:doc --feed 7d"), /feed +7d/);
  await rh("update app:doc app:doc:1 title=new");
  await rh("add app:doc title=second");
  await rh("delete app:doc app:doc:1");

  const [{ ts, cursor, ...first }, ...more] = lines(await rh("changes app:doc --name mailer -n 1"));
  assert.deepEqual([first, more], [
    { op: "update", id: "app:doc:1", before: { title: "old" }, after: { title: "new" } },
    [],
  ]);
  assert.match(ts, /^\d{4}-.*Z$/);
  const rest = lines(await rh("changes app:doc --name mailer --no-wait"));
  assert.deepEqual(rest.map(({ op }) => op), ["add", "delete"]);
  assert.deepEqual(lines(await rh(`changes app:doc --from ${cursor} --no-wait`)), rest);
  assert.deepEqual((await json("info app:doc")).feed, { changes: 3, readers: ["mailer"] });
  assert.match(await rh("info app:doc"), /changes kept +3\nfeed readers +mailer\n/);

  assert.equal((await json("reindex app:doc --no-feed")).definition.feed, undefined);
  await rh("create app:doc --feed 7d");
  await fails("changes app:doc --name mailer", 1, /turned off.*--from start/);
});

rhTest("rh makes, shows and drops unique indexes", async ({ rh, json, fails }) => {
  assert.match(await rh("create app:user --unique-index email"), /unique indexes +email/);
  await rh("add app:user email=a handle=h");
  await rh("add app:user email=b handle=h");
  await fails("add app:user email=a", 1, /"email" is unique, and app:user:1 already has "a"/);
  await fails("create app:user --unique-index handle", 1, /app:user:1 and app:user:2 both have "h"/);
  await rh("update app:user app:user:2 handle=k");
  assert.deepEqual((await json("reindex app:user --unique-index handle")).definition, {
    uniqueIndexes: ["email", "handle"],
  });
  assert.equal(await rh("count app:user handle:k"), "1\n");
  const { definition } = await json("reindex app:user --drop-index email,handle --index handle");
  assert.deepEqual(definition, { indexFields: ["handle"] });
});
