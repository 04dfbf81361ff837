/** Work of many steps that changes the collection, with other calls between the steps. */
import { freeExpired } from "../../../lib/collection/storage/expiry.ts";
import { handleOf } from "../../../lib/internal.ts";
import { assert } from "../../support/assert.ts";
import { uniqueOf, Watch } from "./model.ts";
import { isScalar, matcher, ordering } from "./oracle.ts";
import { wasUpset } from "./queries.ts";
import { newItem, someDeclaration, someQuery, someTime, ttlOption } from "./samples.ts";
import { isMisdeclared, MOST_ITEMS, numberIn, someChange } from "./writes.ts";

/** Checks each step of a write by query as it happens, and at the end that it took all that it should. */
async function changeWhere(world, { method, args = [], options: more, apply, mayRefuse }) {
  const { dice, model, upsets } = world;
  const [c, query] = [dice.of(world.askers), someQuery(world, { ranged: false })];
  const isNarrow = Object.keys(query.terms).length > 0 || query.options.filter;
  const options = { ...query.options, ...more, desc: dice.oneIn(2), limit: dice.of([1, 4, isNarrow ? null : 30]) };
  const [matches, watch] = [matcher(query), new Watch(world.settled())];
  const [done, late] = [[], new Set()];
  const noteLate = (before, after) => !before && done.length > 0 && late.add(after.born);
  model.listeners.add(noteLate);
  world.onStep = (ids) => {
    if (ids.length > 0) world.note("step", ids);
    for (const id of ids) {
      const item = model.items.get(id);
      assert.ok(item && matches(item), `${id} is no match`);
      assert.ok(!done.some(({ born }) => born === item.born), `${id} is taken twice`);
      assert.ok(!late.has(item.born) || world.upsets > upsets, `${id} was added after the first step`);
      done.push(item);
      apply(item);
    }
  };
  const alone = dice.oneIn(3);
  const ask = () => world.ask(c, method, query.terms, ...args, options);
  const result = await world.stepped(method === "deleteWhere" ? "read" : "write", ask, { alone }).catch((error) => {
    if (!wasUpset(world, upsets, error) && !isMisdeclared(world, c, error) && !mayRefuse?.(error)) throw error;
  });
  world.onStep = undefined;
  model.listeners.delete(noteLate);
  world.settled();
  const { sure, throughout } = watch.close([matches]);
  if (result === undefined) return;

  const limit = options.limit ?? Infinity;
  assert.ok(done.length <= limit);
  const order = ordering(options);
  const left = [...sure, ...done.length < limit ? throughout : []].filter((item) =>
    !done.some(({ born }) => born === item.born)
  );
  // At its limit, it may leave only what comes after all that it took of the items that were there from the start.
  const passed = (item) =>
    done.length < limit || done.some((one) => watch.before.includes(one) && order(item, one) < 0);
  assert.deepEqual(left.filter(passed).map(({ id }) => id), [], "passed over");
  return [result, done.map(({ id }) => id)];
}

export async function clear(world, c, run = (work) => work()) {
  world.doing.clear++;
  try {
    await run(() => world.ask(c, "clearKeyspace"));
  } finally {
    world.doing.clear--;
  }
}

export async function checkSound(world) {
  assert.deepEqual(await world.ask(world.writers[0], "verify"), []);
}

export const JOBS = {
  /** Its result comes only at the end, so the model takes each script's from the handle. */
  async addMany(world) {
    const { dice, model, upsets } = world;
    if (model.items.size > MOST_ITEMS - 20) return;
    const [c, items, options] = [dice.of(world.askers), dice.many(1, 20, () => newItem(world)), ttlOption(world)];
    const times = new Map(items.map((item) => [item, dice.oneIn(2) ? someTime(world) : undefined]));
    const [handle, outcomes, refused] = [handleOf(c), new Map(), new Map()];
    const write = handle.write.bind(handle);
    handle.write = async (shard, script, writes, mode) => {
      const written = await write(shard, script, writes, mode);
      written.results.forEach((result, i) => {
        const { parts } = writes[i];
        const item = items.find(({ serial }) => serial === Number(parts[parts.indexOf("serial") + 1]));
        const error = result.toError?.("t:c").name;
        assert.equal(model.add(item, { ...options, ts: times.get(item) }, Number(result), error), error);
        outcomes.set(item, error ?? `t:c:${result}`);
      });
      return written;
    };
    const onError = (error, item) => refused.set(item, error.name);
    try {
      const ask = () => world.ask(c, "addMany", items, { ...options, ts: (item) => times.get(item), onError });
      const ids = await world.stepped("write", ask, { most: 1 });
      assert.deepEqual(items.map((item) => refused.get(item) ?? ids.shift()), items.map((item) => outcomes.get(item)));
    } catch (error) {
      if (!wasUpset(world, upsets, error) && !isMisdeclared(world, c, error)) throw error;
    } finally {
      delete handle.write;
    }
  },

  /** With a schema, it must start again when another writer comes between its read and its write. */
  async contestedIncrement(world) {
    const { dice, model, disturb } = world;
    const [c, id] = [dice.of(world.askers), dice.of([...world.settled().items.keys()])];
    if (!id) return;
    const increment = (by) =>
      world.ask(by, "increment", `t:c:${id}`, "hits").then((sum) => {
        const item = model.items.get(id);
        assert.equal(sum, (item.data.hits ?? 0) + 1);
        model.update(item, { hits: sum }, {});
      }, (error) => assert.ok(isMisdeclared(world, by, error) || !model.items.has(id), error));
    world.disturb = () => increment(dice.of(world.writers));
    await world.stepped("write", () => increment(c), { alone: false, most: 3 });
    world.disturb = disturb;
  },

  async deleteWhere(world) {
    const outcome = await changeWhere(world, { method: "deleteWhere", apply: (item) => world.model.remove(item) });
    if (outcome) assert.equal(outcome[0], outcome[1].length);
  },

  async updateWhere(world) {
    const [data, options] = someChange(world);
    const outcome = await changeWhere(world, {
      method: "updateWhere",
      args: [data],
      options,
      apply: (item) => assert.equal(world.model.update(item, data, options), undefined),
      mayRefuse: ({ message }) =>
        (/is indexed, so/.test(message) && !Object.values(data).every(isScalar)) ||
        (/no items that expire/.test(message) && "ttl" in options),
    });
    if (outcome) assert.deepEqual(outcome[0].map(numberIn), outcome[1]);
  },

  async deleteTo(world) {
    const { dice, plan } = world;
    const options = { insertTs: plan.insertTs && dice.oneIn(2) };
    const all = [...world.settled().items.values()].sort(ordering({ ...options, desc: false }));
    const doomed = all.slice(0, 1 + dice.below(8));
    // Time passes with each step.
    if (all.length === 0 || all.some(({ expires }) => expires && expires < (world.now + 100) * 1000)) return;
    world.onStep = (ids) => ids.forEach((id) => world.model.remove(world.model.items.get(id)));
    const ask = () => world.ask(dice.of(world.askers), "deleteTo", { ...options, id: `t:c:${doomed.at(-1).id}` });
    assert.equal(await world.stepped("read", ask, { alone: true }), doomed.length);
    world.onStep = undefined;
    assert.deepEqual(doomed.filter(({ id }) => world.model.items.has(id)), []);
  },

  async reindex(world) {
    const { model } = world;
    const declared = someDeclaration(world, true);
    const { uniqueField } = declared;
    const c = await world.open(world.asking, declared);
    let [clashes, cleared] = [uniqueField && !world.settled().isUnique(uniqueField), false];
    const epoch = model.layouts[0]?.epoch;
    const noteClash = () => clashes ||= uniqueField && !model.isUnique(uniqueField);
    model.listeners.add(noteClash);
    const error = await world.stepped("reindex", () => world.ask(c, "reindex"), { most: 30 }).catch((error) => error);
    model.listeners.delete(noteClash);
    cleared = model.layouts[0]?.epoch !== epoch;
    world.check();
    if (error && !(cleared && error.name === "DefinitionError")) {
      if (!clashes || !/cannot become the unique field/.test(error.message)) throw error;
    }
    if (!error && !cleared) assert.equal(uniqueOf(model.layouts[0]), uniqueField);
    if (!error) world.askers[0] = c;
    await checkSound(world);
  },

  /** Others write between its steps. It must succeed just if no two items share a value when it takes effect. */
  async declareUniqueIndex(world) {
    const { model, plan, upsets } = world;
    if (!plan.uniqueIndex) return;
    const c = await world.open(world.asking, { ...someDeclaration(world), uniqueIndexes: "seat" });
    let clashes = world.settled().hasShared("seat");
    const noteClash = () => clashes ||= model.hasShared("seat");
    model.listeners.add(noteClash);
    const error = await world.stepped("unique", () => world.ask(c, "size").then(() => {}), { most: 30 }).catch((e) =>
      e
    );
    model.listeners.delete(noteClash);
    world.check();
    if (error && !(clashes && /cannot become a unique index/.test(error.message))) throw error;
    const isInForce = model.layouts[0]?.indexes.some(({ unique }) => unique);
    if (error || world.upsets === upsets) assert.equal(Boolean(isInForce), !error);
  },

  clear(world) {
    return clear(world, world.dice.of(world.askers), (work) => world.stepped("write", work));
  },

  verify(world) {
    const c = world.dice.of(world.askers);
    return world.stepped("read", async () => assert.deepEqual(await world.ask(c, "verify"), []));
  },
};

/** Once every item is deleted or has expired, nothing of any may be left. */
export async function checkNothingIsLeft(world) {
  const [c] = world.writers;
  await checkSound(world);
  world.conductor.now += 3_600_000;
  const ids = [...world.settled().items.keys()].map((id) => `t:c:${id}`);
  assert.equal(await c.deleteMany(ids), ids.length);
  await Promise.all((await handleOf(c).ready()).map(freeExpired));
  await Promise.all([c.clearFindStats(), c.getStats()]);
  const kept = (await world.call("KEYS", "{t:c*")).filter((key) => !(world.plan.feed && /:(feed|readers)$/.test(key)));
  // The list of copies has no values. A copy is left to expire if that list is gone, or the release wrote its items.
  const spared = world.plan.evictsLists || world.release ? /:(meta|lease|columns.*)$/ : /:(meta|lease|columns)$/;
  assert.deepEqual(kept.filter((key) => !spared.test(key)), []);
}
