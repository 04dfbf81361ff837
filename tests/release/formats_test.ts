/** What the releases make of collections that use newer options. */
import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { redisTest } from "../support/redis.ts";
import { FIRST, importRelease, RELEASES } from "../support/release.ts";

const release = await importRelease(FIRST);

const FORMAT_2 = [{ ttl: true }, { shards: 3 }];
const FORMAT_3 = [{ packed: true }, { uniqueIndexes: "k" }, { feed: "7:days" }];
const TOO_NEW = [
  ...FORMAT_2.map((options) => ({ commit: FIRST, format: 2, options })),
  ...RELEASES.flatMap((commit) => FORMAT_3.map((options) => ({ commit, format: 3, options }))),
];

for (const { commit, format, options } of TOO_NEW) {
  redisTest(
    `${commit.slice(0, 7)} refuses a collection with ${Object.keys(options)} by its format`,
    async ({ url, connection }) => {
      const release = await importRelease(commit);
      await using oldConnection = await release.connect(url);
      const c = new Collection("t", "c", { ...options, connection });
      const id = await c.add({ k: 1 });
      const old = new release.Collection("t", "c", { indexFields: "k", connection: oldConnection });
      for (
        const act of [
          () => old.add({}),
          () => old.get(id),
          () => old.count(),
          () => old.delete(id),
          () => old.reindex(),
          () => old.clearKeyspace(),
        ]
      ) {
        await assert.rejects(act(), {
          name: "DefinitionError",
          message: new RegExp(`stored in format ${format}.*Upgrade`),
        });
      }
      assert.deepEqual([await c.get(id), await c.size(), await c.verify()], [{ k: 1 }, 1, []]);
    },
  );
}

redisTest(
  "the first release goes on with a collection that has a historyLimit, and keeps it",
  async ({ url, connection }) => {
    await using oldConnection = await release.connect(url);
    const c = new Collection("t", "c", { historyLimit: 1, connection });
    const id = await c.add({ n: 0 });
    const old = new release.Collection("t", "c", { indexFields: "n", connection: oldConnection });
    await old.increment(id, "n");
    await c.increment(id, "n");
    assert.deepEqual([await old.count("n:2"), (await old.oldDataForHashId(id)).length, await old.verify()], [1, 1, []]);
  },
);

redisTest(
  "a unique field that changes beside the first release's upserts doubles no item",
  async ({ url, connection }) => {
    await using oldConnection = await release.connect(url);
    const old = new release.Collection("t", "c", { uniqueField: "uid", connection: oldConnection });
    const user = (n) => ({ uid: n, email: `u${n}@example.com` });
    await old.addMany(Array.from({ length: 20_000 }, (_, n) => user(n)));
    const c = new Collection("t", "c", { uniqueField: "email", connection });
    await c.size();
    let done = false;
    const upserts = (async () => {
      for (let round = 0; !done; round++) await old.upsert({ ...user(round % 10), round });
    })();
    await c.reindex().finally(() => done = true);
    await upserts;
    assert.deepEqual([await c.size(), await c.verify()], [20_000, []]);
  },
);
