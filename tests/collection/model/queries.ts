/**
 * Reads. If no match changed meanwhile, an answer must be the oracle's exactly. Otherwise every match that did not
 * change must be there once and in its place, and all else must be a version of an item that did match.
 */
import { isDeepStrictEqual } from "node:util";
import { microsToUtcFloat } from "../../../lib/time/utc_float.ts";
import { assert } from "../../support/assert.ts";
import { Watch } from "./model.ts";
import {
  compareValues,
  grouped,
  indexedValue,
  isScalar,
  label,
  matcher,
  measured,
  ordering,
  timeOf,
} from "./oracle.ts";
import { searchable, someGroups, someMeasures, someOrder, someQuery } from "./samples.ts";
import { numberIn, someTarget } from "./writes.ts";

const HOUR = 3_600_000;

/** Whether a call failed because its index or its collection went while it ran. */
export function wasUpset(world, upsets, error) {
  return (world.upsets > upsets || world.doing.clear > 0) &&
    /is not indexed|was cleared and made again/.test(error.message);
}

/** Asks, and has `judge` compare the answer with what `Watch` saw. */
async function observe(world, query, ask, judge) {
  const [watch, { now, upsets }] = [new Watch(world.settled()), world];
  let answer, seen;
  try {
    answer = await world.stepped("read", () => ask(world.dice.of(world.askers)));
  } catch (error) {
    if (wasUpset(world, upsets, error)) return;
    throw error;
  } finally {
    world.settled();
    seen = watch.close([now, world.now].map((time) => matcher(query, time)));
  }
  world.note("matches", seen.sure.map(({ id }) => id), "doubtful", seen.doubtful.map(({ id }) => id));
  try {
    judge(answer, seen);
  } catch (error) {
    world.note("answer", answer);
    for (const { id, ts, data } of [...seen.sure, ...seen.doubtful].slice(0, 8)) world.note("match", id, ts, data);
    throw error;
  }
}

function shown(item, options) {
  return { ...item.data, _id: `t:c:${item.id}`, _ts: microsToUtcFloat(timeOf(item, options)) };
}

/** The version that each found item is. */
function identify(found, { sure, doubtful }, options) {
  return found.map(({ _pos, ...item }) => {
    const versions = [...sure, ...doubtful].filter(({ id }) => id === numberIn(item._id));
    assert.ok(versions.length > 0, `${item._id} does not match`);
    const version = versions.find((version) => isDeepStrictEqual(shown(version, options), item));
    return version ?? assert.deepEqual(item, shown(versions.at(-1), options));
  });
}

const idsOf = (items) => items.map(({ id }) => id);
const itemsIn = (versions) => new Set(versions.map(({ born }) => born));

function checkList(found, seen, options, { mayRepeat = false } = {}) {
  const { offset = 0 } = options;
  const limit = options.limit ?? Infinity;
  const [items, sure] = [identify(found, seen, options), seen.sure.toSorted(ordering(options))];
  if (seen.doubtful.length === 0) return assert.deepEqual(idsOf(items), idsOf(sure.slice(offset, offset + limit)));
  if (!mayRepeat) assert.equal(itemsIn(items).size, items.length, `an item is twice in ${idsOf(items)}`);
  if (!mayRepeat && offset === 0 && items.length < limit) {
    assert.deepEqual(
      idsOf(seen.throughout.filter(({ born }) => !itemsIn(items).has(born))),
      [],
      "changed, and left out",
    );
  }
  const steady = items.filter((item) => sure.includes(item));
  const from = offset > 0 ? sure.indexOf(steady[0]) : 0;
  const endsEarly = items.length === limit || offset > 0;
  assert.deepEqual(idsOf(steady), idsOf(sure.slice(from, endsEarly ? from + steady.length : Infinity)));
}

/** An item that matches throughout counts exactly once. `slack` is how often the other changed items may count. */
function checkCount(count, { sure, doubtful, throughout = [] }, slack = (others) => itemsIn(others).size) {
  const [least, steady] = [sure.length + throughout.length, itemsIn(throughout)];
  const most = least + slack(doubtful.filter(({ born }) => !steady.has(born)));
  assert.ok(count >= least && count <= most, `${count} is not from ${least} to ${most}`);
}

/** A count that takes several scripts can meet each version of an item that is added or leaves between them. */
const checkLongCount = (count, seen) => checkCount(count, seen, (others) => others.length);

const narrowed = (seen, test) => ({ sure: seen.sure.filter(test), doubtful: seen.doubtful.filter(test) });
const sumOf = (numbers) => numbers.reduce((sum, number) => sum + number, 0);

function checkMeasures(row, measures, items) {
  for (const [name, expected] of Object.entries(measured(measures, items))) {
    // Between neighbours as far apart as 1e15, a percentile is as good as its place.
    const slack = 1e-12 * Math.abs(expected) + (/^p(25|99)/.test(name) && Math.abs(expected) > 1e6 ? 100 : 1e-9);
    // The oracle works in doubles, and exact bigints have a test of their own.
    const actual = typeof row[name] === "bigint" ? Number(row[name]) : row[name];
    if (!(typeof expected === "number" && Math.abs(actual - expected) <= slack)) {
      assert.deepEqual({ [name]: actual }, { [name]: expected });
    }
  }
}

/** A few hours round the present. */
function withBuckets({ now }, query) {
  const { since: _, ...options } = query.options;
  const [start, end] = [new Date(now - HOUR - 1), new Date(now + HOUR + 1)];
  const hourOf = (item) => new Date(Math.floor(timeOf(item, options) / 1000 / HOUR) * HOUR);
  return [{ ...query, options: { ...options, start, end, bucket: "1:hour", tsTz: "UTC" } }, hourOf];
}

function listing(world) {
  const { dice } = world;
  const query = someQuery(world);
  Object.assign(query.options, { desc: dice.of([undefined, true, false]) });
  if (dice.oneIn(2)) query.options.sortBy = someOrder(dice);
  return query;
}

export const QUERIES = {
  find(world) {
    const query = listing(world);
    const options = { ...query.options, limit: world.dice.of([null, 1, 3, 20]), offset: world.dice.of([0, 0, 1, 7]) };
    const ask = (c) => world.ask(c, "find", query.terms, options);
    return observe(world, query, ask, (found, seen) => checkList(found, seen, options));
  },

  page(world) {
    const [query, limit] = [listing(world), world.dice.of([2, 7, 20])];
    const ask = async () => {
      const found = [];
      let after = undefined;
      while (after !== null) {
        const page = await world.ask(world.dice.of(world.askers), "page", query.terms, {
          ...query.options,
          limit,
          after,
        });
        assert.ok(page.items.length <= limit && found.push(...page.items) < 1000);
        after = page.next;
      }
      return found;
    };
    return observe(world, query, ask, (found, seen) => checkList(found, seen, query.options, { mayRepeat: true }));
  },

  scan(world) {
    const query = someQuery(world);
    const options = { ...query.options, desc: world.dice.oneIn(2) };
    return observe(world, query, (c) => Array.fromAsync(world.ask(c, "scan", query.terms, options)), (found, seen) => {
      checkList(found, seen, options);
    });
  },

  random(world) {
    const query = someQuery(world);
    const ask = (c) => world.ask(c, "random", query.terms, { ...query.options, includeMeta: true });
    return observe(world, query, ask, (item, seen) => {
      if (item) identify([item], seen, query.options);
      else assert.deepEqual(idsOf(seen.sure), []);
    });
  },

  count(world) {
    const query = someQuery(world);
    return observe(world, query, (c) => world.ask(c, "count", query.terms, query.options), checkLongCount);
  },

  /** Terms that most items pass, on every field, make a walk that is too long for one script. */
  longCount(world) {
    const { options: { filter: _, ...options } } = someQuery(world);
    const terms = Object.fromEntries(searchable(world).map((field) => [field, { not: ["ab"] }]));
    return observe(world, { terms, options }, (c) => world.ask(c, "count", terms, options), checkLongCount);
  },

  countBy(world) {
    const [query, field] = [someQuery(world), world.dice.of(searchable(world))];
    const ask = (c) => world.ask(c, "countBy", field, query.terms, query.options);
    // An index tells 0 from -0.
    const keyOf = (value) => Object.is(value, -0) ? "-0" : label(value);
    const valueOf = ({ data }) => indexedValue(data, field);
    return field && observe(world, query, ask, (found, seen) => {
      const counts = new Map(found.map(([value, count]) => [keyOf(value), count]));
      assert.equal(counts.size, found.length);
      assert.ok(found.every(([, count], i) => count > 0 && count <= (found[i - 1]?.[1] ?? count)), "largest first");
      for (const key of new Set([...counts.keys(), ...seen.sure.map(valueOf).filter(isScalar).map(keyOf)])) {
        checkLongCount(counts.get(key) ?? 0, narrowed(seen, (item) => keyOf(valueOf(item)) === key));
      }
    });
  },

  histogram(world) {
    const [query, hourOf] = withBuckets(world, someQuery(world));
    return observe(world, query, (c) => world.ask(c, "histogram", query.terms, query.options), (buckets, seen) => {
      assert.equal(buckets.length, 3);
      checkLongCount(sumOf(buckets.map(({ count }) => count)), seen);
      for (const { start, count } of buckets) checkLongCount(count, narrowed(seen, (item) => +hourOf(item) === +start));
    });
  },

  aggregate(world) {
    const { dice } = world;
    const [query, hourOf] = dice.oneIn(6) ? withBuckets(world, someQuery(world)) : [someQuery(world)];
    const measures = someMeasures(dice);
    // The oracle measures whole items, and a path that is both a key and measured goes element by element.
    const by = someGroups(dice).filter((path) => !path.includes(".") || !measures.some((one) => one.includes(path)));
    const ask = (c) => world.ask(c, "aggregate", measures, query.terms, { ...query.options, by });
    return observe(world, query, ask, (answer, seen) => {
      const isGrouped = by.length > 0 || hourOf;
      const keyOf = (row) => [...hourOf ? [row.start] : [], ...by.map((path) => row[path])].map(label).join(" | ");
      const rows = new Map((isGrouped ? answer : [answer]).map((row) => [keyOf(row), row]));
      const [sure, doubtful] = [seen.sure, seen.doubtful].map((items) => grouped(items, by, hourOf));
      for (const key of sure.keys()) assert.ok(rows.has(key), `the group ${key} is missing`);
      for (const [key, row] of rows) {
        const group = { sure: sure.get(key) ?? [], doubtful: doubtful.get(key) ?? [] };
        assert.ok(by.length === 0 || sure.has(key) || doubtful.has(key), `the group ${key} has no item`);
        if (group.doubtful.length === 0) checkMeasures(row, measures, group.sure);
        else if (measures.includes("count")) checkCount(row.count, group);
      }
      if (!isGrouped) return;
      assert.equal(rows.size, answer.length, "a group is there twice");
      const order = (a, b) => a.start - b.start || compareValues(a[measures[0]], b[measures[0]], -1);
      assert.deepEqual(answer, answer.toSorted(order));
    });
  },

  /** Groups of one item each show which items an aggregate has counted, and how often. */
  census(world) {
    const query = someQuery(world);
    // Buckets that count back from now end now, and so leave out the matches that are dated in the future.
    const bucket = !query.options.since && world.dice.oneIn(3) ? "1000:days" : undefined;
    const ask = (c) => world.ask(c, "aggregate", "count", query.terms, { ...query.options, by: "serial", bucket });
    return observe(world, query, ask, (rows, { sure, doubtful, throughout }) => {
      const bySerial = new Map([...sure, ...doubtful].map((item) => [item.data.serial, item]));
      assert.deepEqual(rows.filter(({ serial, count }) => count !== 1 || !bySerial.has(serial)), []);
      const counted = itemsIn(rows.map(({ serial }) => bySerial.get(serial)));
      assert.equal(counted.size, rows.length, "an item counts twice");
      assert.deepEqual(idsOf([...sure, ...throughout].filter(({ born }) => !counted.has(born))), [], "left out");
    });
  },

  async get(world) {
    const [c, target] = [world.dice.of(world.askers), someTarget(world)];
    const ask = (method) => world.stepped("read", () => world.ask(c, method, target), { alone: true });
    const itemNow = () => world.settled().find(target, world.model.layouts[0]);
    assert.deepEqual(await ask("get"), itemNow()?.data ?? null);
    assert.deepEqual(await ask("expiresAt"), itemNow()?.expires ? new Date(itemNow().expires / 1000) : null);
    const history = await ask("oldDataForHashId");
    assert.deepEqual(history.map(({ field, value }) => [field, value]), itemNow()?.history ?? []);
  },

  async position(world) {
    const [c, position] = [world.dice.of(world.askers), world.dice.below(40) - 20];
    const ask = (...call) => world.stepped("read", () => world.ask(c, ...call), { alone: true });
    assert.equal(await ask("size"), world.settled().items.size);
    const found = await ask("getByPosition", position, { includeMeta: true });
    const item = [...world.settled().items.values()].sort(ordering({})).at(position);
    assert.deepEqual(found, item ? shown(item, {}) : null);
  },

  /** Two rounds of writes, so that the second shows what the first gave too much. */
  async tail(world) {
    const [c, query] = [world.dice.of(world.askers), someQuery(world, { ranged: false })];
    const { filter } = query.options;
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), 60_000);
    // Once the object is up to date, its calls keep their order, and so the feed has begun when a later call ends.
    await c.size();
    const feed = world.ask(c, "tail", query.terms, { filter, interval: 1, signal: stop.signal });
    await c.size();
    try {
      for (let round = 0; round < 2; round++) {
        const before = new Set(world.settled().items.values());
        for (let i = 0; i < 3; i++) await world.write();
        const sure = [...world.settled().items.values()].filter((item) => !before.has(item)).filter(matcher(query));
        const found = [];
        for (const _ of sure) found.push((await feed.next()).value ?? assert.fail(`not all of ${idsOf(sure)} came`));
        assert.equal(new Set(identify(found, { sure, doubtful: [] }, {})).size, sure.length, "an item came twice");
      }
    } finally {
      clearTimeout(timer);
      await feed.return();
    }
  },
};
