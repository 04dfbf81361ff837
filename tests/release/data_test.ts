/** The second promise: what a release stored opens whole, and both versions can share a database. */
import * as today from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { redisTest } from "../support/redis.ts";
import { FIRST, importRelease, RELEASES } from "../support/release.ts";

const DEFINITION = {
  uniqueField: "name",
  indexFields: "kind, size",
  jsonFields: "json",
  pickleFields: "any",
  referenceFields: "parent--app:thing",
  rx: { name: /\S+/ },
  insertTs: true,
  retention: { maxItems: 100_000 },
};
const KINDS = ["common", "common", "common", 200, "007", true, null, 'é, "a:b"'];
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const thing = (n) => ({
  ...{ name: `n${n}`, kind: KINDS[n % KINDS.length], size: n % 23 - 0.5, hits: 0, parent: "n0" },
  ...{ json: { list: [n, null] }, any: new Map([[n, new Set(["é"])]]), when: new Date(n), big: 2n ** 70n },
});

/**
 * A test for each release, which is given a function for each version that opens a collection with it. With `format2`,
 * it runs once more on the releases that have that format, with `ttl` and `shards` in every definition.
 */
function bothTest(name, body, { format2 = false } = {}) {
  for (const commit of RELEASES) {
    for (const more of format2 && commit !== FIRST ? [{}, { ttl: "1:week", shards: 3 }] : [{}]) {
      redisTest(`${name} (${[commit.slice(0, 7), ...Object.keys(more)].join(", ")})`, async ({ url, connection }) => {
        const release = await importRelease(commit);
        await using oldConnection = await release.connect(url);
        const opener = ({ Collection }, connection) => (name, options) =>
          new Collection("app", name, { ...options && { ...options, ...more }, connection });
        await body({ release: opener(release, oldConnection), today: opener(today, connection) });
      });
    }
  }
}

/** Makes every kind of write, to items of its own from `from` on and to those before, and does the same to `model`. */
async function write(c, model, from) {
  const added = range(from, from + 300).map(thing);
  await c.addMany(added.slice(0, 200), { ts: ({ when }) => new Date(1e12 + Math.floor(when / 3)) });
  await Promise.all(added.slice(200, 280).map((item) => c.add(item)));
  for (const item of added.slice(280, 290)) await c.add(item);
  for (const item of added.slice(290)) await c.upsert(item);
  for (const item of added) model.set(item.name, { item, history: [] });

  const changed = (name, field, value) => {
    const { item, history } = model.get(name);
    history.push([field, item[field] ?? null]);
    if (value === undefined) delete item[field];
    else item[field] = value;
  };
  const names = [...model.keys()];
  const every = (step) => names.filter((_, i) => i % step === step - 1);
  await Promise.all(every(5).map((name) => c.update(name, { kind: `new${from}` })));
  every(5).forEach((name) => changed(name, "kind", `new${from}`));
  for (const name of every(7)) changed(name, "hits", await c.increment(name, "hits"));
  for (const name of every(11)) {
    await c.upsert({ name, size: 100 + from });
    changed(name, "size", 100 + from);
  }
  for (const name of every(13).filter((name) => "size" in model.get(name).item)) {
    await c.update(name, {}, { unset: "size" });
    changed(name, "size", undefined);
  }
  await assert.rejects(c.add({ name: "n0" }), { name: "UniqueError" });

  for (const name of every(17)) assert.equal(await c.delete(name), true);
  await c.deleteMany(every(19));
  await c.deleteWhere({ size: 4.5 });
  for (const name of [...every(17), ...every(19)]) model.delete(name);
  for (const [name, { item }] of model) if (item.size === 4.5) model.delete(name);
}

/** What a collection answers, with exact times. */
async function answers(c) {
  const exact = { limit: null, tsFmt: "%FT%T.%f" };
  const terms = ["", "kind:common", "kind:200, kind:007", "kind:null", "size:>=10, kind:!common", "name:n0"];
  return {
    definition: await c.definition(),
    pages: await Promise.all(terms.map((each) => c.find(each, exact))),
    inserted: await c.find("kind:common", { ...exact, insertTs: true }),
    counts: await Promise.all(terms.map((each) => c.count(each, { since: "1:hour, 9999:weeks" }))),
    kinds: new Map(await c.countBy("kind")),
    top: await c.topValuesForIndex("kind", { limit: 1 }),
    referred: await c.last({ loadRefData: true }),
    history: await Promise.all((await c.allUniqueValues()).map((name) => c.oldDataForUniqueValue(name))),
    lastUpdate: await c.lastUpdate(),
  };
}

/** Both versions find the collection sound, read in it what `model` holds, and answer alike. */
async function check(open, model) {
  const readers = [open.release("thing"), open.today("thing")];
  for (const c of readers) {
    assert.deepEqual(await c.verify(), []);
    const stored = new Map();
    for await (const { _id, _ts, _pos, ...item } of c) {
      const history = (await c.oldDataForHashId(_id)).map(({ field, value }) => [field, value]);
      stored.set(item.name, { item, history });
    }
    assert.deepEqual(stored, model);
  }
  assert.deepEqual(await answers(readers[1]), await answers(readers[0]));
}

for (const [first, second] of [["release", "today"], ["today", "release"]]) {
  bothTest(`${first} writes a database, and ${second} reads and changes it`, async (open) => {
    const model = new Map();
    const creator = open[first]("thing", DEFINITION);
    await write(creator, model, 0);
    await check(open, model);
    await write(open[second]("thing"), model, 300);
    await check(open, model);

    // The creator is still running, and has not heard of the new index.
    const wider = open[second]("thing", { ...DEFINITION, indexFields: "kind, hits" });
    assert.equal(await wider.count("hits:>0"), [...model.values()].filter(({ item }) => item.hits > 0).length);
    await write(creator, model, 600);
    await check(open, model);
    await open[second]("thing").reindex();
    await check(open, model);
  }, { format2: true });

  bothTest(`${second} keeps the retention and the statistics of ${first}, and clears its keys`, async (open) => {
    const creator = open[first]("recent", { indexFields: "n", retention: { maxItems: 3 } });
    await creator.addMany(range(0, 3).map((n) => ({ n })));
    await creator.get("app:recent:3");
    const stats = await creator.getStats();
    const other = open[second]("recent");
    assert.deepEqual([stats.counts, await other.getStats()], [{ "app:recent:3": 1 }, stats]);

    assert.equal(await other.add({ n: 3 }), "app:recent:4");
    assert.deepEqual(await creator.find("n:>=0", { itemFormat: "{n}" }), ["3", "2", "1"]);
    assert.deepEqual([await creator.verify(), await other.verify()], [[], []]);
    await other.clearKeyspace();
    assert.deepEqual(await open[first]("recent").keyspace(), []);
    assert.equal(await creator.add({ n: 4 }), "app:recent:1");
  });
}

bothTest("both write at once, while an index is built", async (open) => {
  const ROUNDS = 150;
  const writers = [open.release, open.today, open.release, open.today].map((version) => version("thing", DEFINITION));
  await writers[0].addMany(range(0, 500).map(thing));
  const tolerate = (name) => (error) => void assert.equal(error.name, name, error.stack);
  const [claimed, deleted] = [[], []];

  await Promise.all(writers.map(async (c, w) => {
    for (const n of range(0, ROUNDS)) {
      await Promise.all([
        c.add(thing(1000 + n)).then(() => claimed.push(n), tolerate("UniqueError")),
        c.increment("n0", "hits"),
        c.upsert({ name: `shared${n % 10}`, kind: w, size: n }),
        c.update(`n${101 + n}`, { kind: w }).catch(tolerate("NotFoundError")),
        c.delete(`n${100 + n}`).then((was) => was && deleted.push(n)),
        n === 20 && w < 2 &&
        [open.release, open.today][w]("thing", { ...DEFINITION, indexFields: ["hits", "parent"][w] })
          .count(["hits:0", "parent:n0"][w]),
      ]);
    }
  }));

  for (const once of [claimed, deleted]) assert.deepEqual(once.sort((a, b) => a - b), range(0, ROUNDS));
  for (const c of writers.slice(0, 2)) {
    assert.deepEqual(await c.verify(), []);
    assert.deepEqual([await c.size(), await c.count("parent:n0")], [510, 500]);
    assert.deepEqual(await c.find("hits:>0", { itemFormat: "{name} {hits}" }), [`n0 ${ROUNDS * writers.length}`]);
    assert.deepEqual(
      (await c.oldDataForUniqueValue("n0")).map(({ value }) => value),
      range(0, ROUNDS * writers.length),
    );
  }
  assert.deepEqual(await answers(writers[1]), await answers(writers[0]));
}, { format2: true });
