/** Answers must be right beside the writers of a release, and no version may be misled by the copies of another. */
import { Collection, connect } from "../../mod.ts";
import { assert, dice, range, tinyTest } from "../collection/columns/setup.ts";
import { FIRST, importRelease, releaseFile, RELEASES } from "../support/release.ts";

for (const commit of RELEASES) {
  tinyTest(
    `columns follow what ${commit.slice(0, 7)} adds, backdates, updates, deletes and clears`,
    async ({ make, url, copies }) => {
      const release = await importRelease(commit);
      // The first release knows nothing of columns. The later ones make and read copies too, given small segments.
      const hasColumns = commit !== FIRST;
      if (hasColumns) {
        const { TUNING } = await import(releaseFile(commit, "lib/collection/columns/tuning.ts"));
        Object.assign(TUNING, { segmentItems: 8, lookups: 5, restoreAfterMs: 0 });
      }
      await using theirs = await release.connect(url);
      const old = new release.Collection("t", "c", { connection: theirs, indexFields: "k", stats: false });
      const { below, oneOf } = dice(2);
      const [item, ts] = [() => ({ k: below(3), n: below(1000) }), () => new Date(below(6) * 1000)];
      const fill = () => old.addMany(range(50).map(item), { ts });
      let ids = await fill();
      const changes = [
        async () => ids.push(await old.add(item())),
        async () => {
          await old.delete(ids.splice(below(ids.length), 1)[0]);
          ids.push(await old.add(item(), { ts: ts() }));
        },
        () => old.update(oneOf(ids), item()),
        () => old.delete(ids.splice(below(ids.length), 1)[0]),
        async () => below(6) === 0 && (ids = await old.clearKeyspace().then(fill)),
      ];
      const warm = make();
      for (let step = 0; step < 80; step++) {
        await oneOf(changes)();
        const all = await old.find("", { limit: null });
        await using connection = await connect(url);
        await using theirNew = await release.connect(url);
        const oldReaders = hasColumns ? [old, new release.Collection("t", "c", { connection: theirNew })] : [];
        const c = oneOf([warm, new Collection("t", "c", { connection }), ...oldReaders]);
        const expected = { count: all.length, "sum(n)": all.reduce((sum, { n }) => sum + n, 0) };
        assert.deepEqual(await c.aggregate("count, sum(n)"), expected);
      }
      assert.ok((await copies()).length > 0);
      assert.deepEqual(await old.verify(), []);
      await old.clearKeyspace();
      assert.deepEqual(await copies(), []);
    },
  );
}
