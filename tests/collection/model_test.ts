import * as fc from "fast-check";
import { dateToUtcFloat } from "../../mod.ts";
import { assert, numbers, test } from "./setup.ts";

const FIELDS = ["a", "b:c", "__proto__"];
const TEXTS = [
  "",
  "a",
  "a b",
  'a"',
  "a\\",
  "a\n",
  "a\0",
  "é",
  "😀",
  "\uffff",
  "\ud800",
  "null",
  "other",
  "true",
  "007",
];
const VALUES = [...TEXTS, "200", "1.5", "-3", 200, 1.5, -3, 0, -0, 1e21, Infinity, NaN, true, false, null];
const DAY = 86_400_000;
const dayOf = (day) => new Date(Date.UTC(2020, 0, 1) + day * DAY);

const own = (data, field) => Object.hasOwn(data, field) ? data[field] : undefined;
const alike = (a, b) => a === null || b === null ? a === b : String(a) === String(b);
const numeric = (value) =>
  typeof value === "number"
    ? value
    : typeof value === "string" && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value)
    ? +value
    : NaN;

function compare(value, bound) {
  if (typeof bound === "number") return numeric(value) === bound ? 0 : numeric(value) - bound;
  if (typeof value !== "string") return NaN;
  const [a, b] = [value, bound].map((text) => [...text].map((char) => char.codePointAt(0)));
  const at = a.findIndex((point, i) => point !== b[i]);
  return at < 0 || at >= b.length ? a.length - b.length : a[at] - b[at];
}

const HOLDS = {
  not: (value, list) => !list.some((other) => alike(value, other)),
  gt: (value, bound) => compare(value, bound) > 0,
  gte: (value, bound) => compare(value, bound) >= 0,
  lt: (value, bound) => compare(value, bound) < 0,
  lte: (value, bound) => compare(value, bound) <= 0,
};

/** The plain in-memory collection that Redis must agree with. Server stamps are counted from after every backdate. */
class Model {
  items = new Map();
  lastId = 0;
  ticks = dayOf(100).getTime();

  byUnique(u) {
    return [...this.items.values()].find(({ data }) => alike(data.u, u));
  }

  add(data, day) {
    const time = day === null ? ++this.ticks : dayOf(day).getTime();
    this.items.set(++this.lastId, { id: this.lastId, data: { ...data }, ts: time, in: time, history: [] });
  }

  update(item, data, unset) {
    const changed = [
      ...Object.keys(data).filter((field) => !Object.is(own(item.data, field), data[field])),
      ...unset.filter((field) => Object.hasOwn(item.data, field)),
    ];
    for (const field of changed) item.history.push([field, own(item.data, field) ?? null]);
    item.data = Object.fromEntries(Object.entries({ ...item.data, ...data }).filter(([name]) => !unset.includes(name)));
    if (changed.length > 0) item.ts = ++this.ticks;
    return changed.length;
  }

  find(terms, { start, end, desc, insertTs }) {
    const clock = insertTs ? "in" : "ts";
    const matches = ({ data }) =>
      Object.entries(terms).every(([field, term]) => {
        const value = own(data, field) ?? null;
        return Array.isArray(term)
          ? term.some((wanted) => alike(value, wanted))
          : Object.entries(term).every(([name, operand]) => HOLDS[name](value, operand));
      });
    const found = [...this.items.values()]
      .filter((item) => matches(item) && !(start && item[clock] < start) && !(end && item[clock] > end))
      .sort((a, b) => a[clock] - b[clock] || a.id - b.id);
    return desc ?? !start ? found.reverse() : found;
  }
}

const value = fc.oneof(fc.constantFrom(...VALUES), fc.constantFrom("a", 200, null));
const unique = fc.oneof(fc.nat(40), fc.nat(40).map(String), fc.constantFrom(...TEXTS));
const fields = fc.uniqueArray(fc.tuple(fc.constantFrom(...FIELDS, "x"), value), { selector: ([name]) => name })
  .map(Object.fromEntries);
const bound = fc.constantFrom(-3, 0, 1.5, 20, 200, Infinity, "", "a", 'a"', "a b", "a\\", "é", "\uffff", "200");
const term = fc.oneof(
  fc.array(fc.oneof(value, unique), { maxLength: 6 }),
  fc.array(value, { minLength: 1, maxLength: 3 }).map((not) => ({ not })),
  fc.dictionary(fc.constantFrom("gt", "gte", "lt", "lte"), bound, { minKeys: 1, maxKeys: 2, noNullPrototype: true }),
);
const terms = fc.uniqueArray(fc.tuple(fc.constantFrom(...FIELDS, "u"), term), { selector: ([f]) => f, maxLength: 3 })
  .map(Object.fromEntries);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const when = fc.record({
  start: maybe(fc.nat(4).map(dayOf)),
  end: maybe(fc.nat(4).map(dayOf)),
  insertTs: fc.boolean(),
}, { noNullPrototype: true });
const item = fc.tuple(fields, unique).map(([data, u]) => ({ ...data, u }));
const step = (name, weight, ...parts) => ({ weight, arbitrary: fc.tuple(fc.constant(name), ...parts) });

const steps = fc.array(
  fc.oneof(
    step("add", 8, fc.array(fc.tuple(item, fc.option(fc.nat(4), { freq: 2 })), { maxLength: 4 })),
    step("update", 5, fc.nat(20), fields, fc.subarray(FIELDS, { maxLength: 1 })),
    step("upsert", 2, item),
    step("delete", 1, fc.nat(20)),
    step("deleteWhere", 1, terms, fc.nat(3), fc.boolean(), fc.boolean()),
    step("reindex", 1, fc.subarray(FIELDS)),
    step("query", 10, terms, when, maybe(fc.boolean()), fc.option(fc.nat(5)), fc.nat(2), fc.constantFrom(...FIELDS)),
  ),
  { minLength: 30, maxLength: 70 },
);

const ACTIONS = {
  async add({ real, model }, entries) {
    const results = await Promise.allSettled(
      entries.map(([data, day]) => real.add(data, { ts: day === null ? undefined : dayOf(day) })),
    );
    entries.forEach(([data, day], i) => {
      if (model.byUnique(data.u)) return assert.equal(results[i].reason?.name, "UniqueError");
      model.add(data, day);
      assert.deepEqual(results[i], { status: "fulfilled", value: `t:c:${model.lastId}` });
    });
  },
  async update({ real, model }, n, data, names) {
    const unset = names.filter((name) => !Object.hasOwn(data, name));
    const call = real.update(`t:c:${n + 1}`, data, { unset });
    if (!model.items.has(n + 1)) return await assert.rejects(call, { name: "NotFoundError" });
    assert.equal((await call).length, model.update(model.items.get(n + 1), data, unset));
  },
  async upsert({ real, model }, data) {
    const found = model.byUnique(data.u);
    if (found && found.data.u !== data.u) return await assert.rejects(real.upsert(data), { name: "ValidationError" });
    if (found) model.update(found, data, []);
    else model.add(data, null);
    assert.equal(await real.upsert(data), `t:c:${found?.id ?? model.lastId}`);
  },
  async delete({ real, model }, u) {
    assert.equal(await real.delete(u), model.items.delete(model.byUnique(u)?.id));
  },
  async deleteWhere({ real, model }, terms, limit, desc, insertTs) {
    const doomed = model.find(terms, { desc, insertTs }).slice(0, limit);
    for (const { id } of doomed) model.items.delete(id);
    assert.equal(await real.deleteWhere(terms, { limit, desc, insertTs }), doomed.length);
  },
  async reindex(state, indexFields) {
    await state.make({ uniqueField: "u", indexFields }).reindex();
    // The dropped indexes are declared again, and build while the following steps write.
    state.real = state.open();
  },
  async query({ real, model }, terms, time, desc, limit, offset, by) {
    const expected = model.find(terms, { ...time, desc });
    const page = expected.slice(offset, limit === null ? undefined : offset + limit);
    const found = await real.find(terms, { ...time, desc, limit, offset });
    assert.deepEqual(numbers(found), page.map(({ id }) => id));
    assert.deepEqual(found.map(({ _id, _ts, _pos, ...data }) => data), page.map(({ data }) => data));
    found.forEach(({ _ts }, i) => {
      const stamp = page[i][time.insertTs ? "in" : "ts"];
      if (stamp < dayOf(100)) assert.equal(_ts, dateToUtcFloat(new Date(stamp)));
    });
    assert.equal(await real.count(terms, time), expected.length);
    const scanned = await Array.fromAsync(real.scan(terms, { ...time, desc: desc ?? !time.start }));
    assert.deepEqual(numbers(scanned), expected.map(({ id }) => id));

    const drawn = await real.random(terms, { ...time, includeMeta: true });
    assert.equal(drawn !== null && expected.some(({ id }) => drawn._id === `t:c:${id}`), expected.length > 0);

    const label = (value) => Deno.inspect(value ?? null);
    const tally = Map.groupBy(expected, ({ data }) => label(own(data, by)));
    assert.deepEqual(
      new Map((await real.countBy(by, terms, time)).map(([value, count]) => [label(value), count])),
      new Map([...tally].map(([value, items]) => [value, items.length])),
    );
  },
};

test("random writes, reindexes and queries agree with a plain model", async ({ make, keys }) => {
  const open = () => make({ uniqueField: "u", indexFields: FIELDS, insertTs: true });
  const property = fc.asyncProperty(steps, async (steps) => {
    await open().clearKeyspace();
    const state = { real: open(), model: new Model(), make, open };
    for (const [name, ...args] of steps) await ACTIONS[name](state, ...args);

    const { real, model } = state;
    assert.deepEqual(await real.verify(), []);
    for (const { id, history } of model.items.values()) {
      assert.deepEqual((await real.oldDataForHashId(`t:c:${id}`)).map(({ field, value }) => [field, value]), history);
    }
    await real.indexFieldInfo();
    await real.getStats();
    assert.equal(await real.deleteMany([...model.items.keys()].map((id) => `t:c:${id}`)), model.items.size);
    await real.clearFindStats();
    assert.deepEqual(await keys(), ["redis-helper:collections", "{t:c}:meta"]);
  });
  await fc.assert(property, { seed: 20_240_115, numRuns: Number(Deno.env.get("RH_MODEL_RUNS") ?? 40) });
});
