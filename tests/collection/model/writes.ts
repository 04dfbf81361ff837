/** Calls that are one script each. The model takes each result as it arrives, which is in the server's order. */
import { assert } from "../../support/assert.ts";
import { uniqueOf } from "./model.ts";
import { own } from "./oracle.ts";
import { FIELDS, newItem, someFields, someSeat, someTime, ttlOption, uniqueValue } from "./samples.ts";

/** Below the backlog that one write's housekeeping takes, so that the model can tell what the retention leaves. */
export const MOST_ITEMS = 80;

export const numberIn = (id) => id && Number(id.slice("t:c:".length));

/** Whether the object was refused for declaring a unique field that the collection does not have. */
export function isMisdeclared({ plan }, c, error) {
  return plan.changesUnique && c.declared?.uniqueField && /is stored with .* but declared with/.test(error?.message);
}

/** The id or the unique value of an item that mostly exists. */
export function someTarget({ dice, model }) {
  const [item, unique] = [dice.of([...model.items.values()]), uniqueOf(model.layouts[0])];
  if (!item || dice.oneIn(10)) return dice.oneIn(2) ? `t:c:${1 + dice.below(100)}` : uniqueValue(dice);
  return unique && dice.oneIn(2) ? item.data[unique] : `t:c:${item.id}`;
}

/** The data and the options of an update. */
export function someChange(world) {
  const { dice } = world;
  const data = someFields(dice, 0, 3);
  const unset = dice.some(FIELDS, 0, 1).filter((field) => !Object.hasOwn(data, field));
  return [data, { unset, ...dice.oneIn(6) && { changeHistory: false }, ...ttlOption(world) }];
}

/** Makes several calls in one tick. */
async function burst(world, method, most, shared) {
  const { dice, released } = world;
  const c = released && dice.oneIn(2) ? released : dice.of(world.writers);
  const count = dice.oneIn(2) || (c === released && method !== "add") ? 1 : most;
  const calls = dice.many(1, count, () => CALLS[method](world, { ...shared, isReleased: c === released }));
  const settled = await Promise.allSettled(calls.map(([args, apply]) => {
    const compare = (result, error) => {
      if (isMisdeclared(world, c, error)) return;
      const expected = apply(world.model, result, error?.name);
      if (expected !== error?.name) assert.fail(`${method}: expected ${expected ?? "success"}, got ${error ?? result}`);
    };
    return world.ask(c, method, ...args).then(compare, (error) => compare(undefined, error));
  }));
  for (const { reason } of settled) if (reason) throw reason;
}

const dating = (world) => ({ ...world.dice.oneIn(3) && { ts: someTime(world) }, ...ttlOption(world) });

/** The first release has neither `ttl` nor `changeHistory` on these, so it is given only the options with these names. */
const suited = (isReleased, options, ...names) =>
  Object.fromEntries(Object.entries(options).filter(([name]) => !isReleased || names.includes(name)));

/** Sometimes sets the field that can have a unique index. */
const withSeat = (world, data) =>
  world.plan.uniqueIndex && world.dice.oneIn(3) ? { ...data, seat: someSeat(world) } : data;

/**
 * Each draws a call. It gives the arguments, and a function that applies the call to a model and gives the name of the
 * error that it must meet. That function also compares the call's result, if it is given one.
 */
export const CALLS = {
  add(world, { data = newItem(world), tied, isReleased } = {}) {
    const options = suited(isReleased, { ...dating(world), ...tied }, "ts");
    return [[data, options], (model, id, error) => model.add(data, options, numberIn(id), error)];
  },

  upsert(world, { isReleased } = {}) {
    const data = newItem(world);
    const options = suited(isReleased, { ...dating(world), changeHistory: !world.dice.oneIn(4) }, "ts");
    return [[data, options], (model, id, error) => {
      const unique = uniqueOf(model.layout);
      if (!unique) return "DefinitionError";
      const item = unique in data && model.holder(unique, data[unique]);
      if (item && id) assert.equal(numberIn(id), item.id);
      return item ? model.update(item, data, options) : model.add(data, options, numberIn(id), error);
    }];
  },

  update(world, { target = someTarget(world), isReleased } = {}) {
    const { dice } = world;
    const [fields, all] = someChange(world);
    const data = withSeat(world, fields);
    if (dice.oneIn(60)) data.v = "v2";
    if (dice.oneIn(10)) all.expect = { a: dice.of(["a", 200, null]) };
    const options = suited(isReleased, all, "unset", "expect", "changeHistory");
    return [[target, data, options], (model, changes) => {
      const refusal = model.update(model.find(target), data, options);
      if (changes && !refusal) assert.equal(changes.length, model.lastChanged.length);
      return refusal;
    }];
  },

  increment(world, { target = someTarget(world), isReleased } = {}) {
    const { dice } = world;
    const by = dice.of([1, 1, -2, 0, 0.1, 0.5]);
    const bounds = !isReleased && dice.oneIn(4) ? { min: 0, max: 2 } : {};
    return [[target, "hits", by, bounds], (model, sum) => {
      const item = model.find(target);
      const hits = item && (own(item.data, "hits") ?? 0) + by;
      if (hits < bounds.min || hits > bounds.max) return "ValidationError";
      if (sum !== undefined) assert.equal(sum, hits);
      return model.update(item, { hits }, {});
    }];
  },

  delete(world, { target = someTarget(world) } = {}) {
    return [[target], (model, existed) => {
      const item = model.find(target);
      if (existed !== undefined) assert.equal(existed, Boolean(item));
      if (item) model.remove(item);
    }];
  },
};

const isFull = (world) => world.model.items.size > MOST_ITEMS;

export const WRITES = {
  add(world) {
    if (isFull(world)) return WRITES.delete(world);
    return burst(world, "add", 12, { tied: world.dice.oneIn(8) && { ts: someTime(world) } });
  },
  upsert: (world) => isFull(world) ? WRITES.delete(world) : burst(world, "upsert", 6),
  update: (world) => burst(world, "update", 8),
  increment: (world) => burst(world, "increment", 8),
  delete: (world) => burst(world, "delete", 5),
};
