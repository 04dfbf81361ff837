/** Draws items, declarations and queries from small pools of awkward values, so that they often meet. */
import { uniqueOf } from "./model.ts";
import { timeOf } from "./oracle.ts";

export const INDEXABLE = ["a", "b:c", "__proto__"];
const WORDS = ["a", "A", "ab", "a b", "apple", "Zebra", "é", "É", "/api/x", "other", "true", "007"];
const TEXTS = [...WORDS, "", 'a"', "a\\", "a\n", "a\0", "a*", "😀", "\uffff", "\ud800", "null"];
const LONG = "10000000000000000001";
const SCALARS = [...TEXTS, "200", "1.5", "-3", LONG, 200, 1.5, -3, 0, -0, 1e21, Infinity, NaN, true, false, null];
const NUMBERS = [0, 1, 2, 3, 0.1, 0.2, -7, 200, 1.5, 1e15, -1e15];
const dayOf = (day) => new Date(Date.UTC(2020, 0, 1 + day));
const RARE = [dayOf(0), dayOf(3), 200n, 10n ** 19n, 10n ** 19n + 2n];
const PATHS = ["a", "b:c", "x", "x", "m", "m", "hits", "tags", "o.p", "o.q.r", "absent"];
const TEXT_BOUNDS = ["", "a", 'a"', "a b", "a\\", "é", "\uffff", "200"];
const NUMBER_BOUNDS = [-3, 0, 0.2, 1.5, 2, 20, 200, 1e19, Infinity];

const scalar = (dice) => dice.of(dice.oneIn(2) ? SCALARS : ["a", 200, null]);
const mixed = (dice) => dice.of(dice.oneIn(5) ? RARE : dice.oneIn(3) ? NUMBERS : SCALARS);
const list = (dice) => dice.many(0, 3, () => dice.oneIn(8) ? [mixed(dice)] : mixed(dice));

const VALUES = {
  ...Object.fromEntries(INDEXABLE.map((field) => [field, (dice) => dice.oneIn(40) ? ["a"] : scalar(dice)])),
  x: (dice) => dice.oneIn(8) ? list(dice) : dice.oneIn(12) ? { k: dice.below(2) } : mixed(dice),
  m: (dice) => dice.oneIn(30) ? dice.of(["2", "many", null]) : dice.oneIn(2) ? dice.of(NUMBERS) : dice.below(1000) / 8,
  tags: (dice) => dice.many(0, 3, () => dice.of(WORDS)),
  o: (dice) =>
    dice.oneIn(8) ? mixed(dice) : { p: mixed(dice), n: mixed(dice), q: dice.many(1, 2, () => ({ r: mixed(dice) })) },
  "o.p": mixed,
};
export const FIELDS = Object.keys(VALUES);

export function someFields(dice, least, most) {
  return Object.fromEntries(dice.some(FIELDS, least, most).map((field) => [field, VALUES[field](dice)]));
}

export const uniqueValue = (dice) => dice.oneIn(8) ? dice.of(TEXTS) : dice.of([Number, String])(dice.below(120));

/** Either of `u` and `v` can be the unique field, until an item comes whose `v` does not follow from its `u`. */
export function newItem(world) {
  const { dice, serial, plan } = world;
  const u = uniqueValue(dice);
  const v = dice.oneIn(150) ? dice.of([{}, { v: "v1" }]) : { v: `v${u}` };
  return { ...someFields(dice, 3, 12), u, ...v, serial, ...plan.uniqueIndex && { seat: someSeat(world) } };
}

/** A value for the field that can have a unique index. It is seldom taken, unless that index is there to refuse it. */
export function someSeat({ dice, model, serial }) {
  const isGuarded = model.layouts[0]?.indexes.some(({ unique }) => unique);
  const seat = dice.oneIn(isGuarded ? 4 : 100) ? dice.of([...model.items.values()])?.data.seat : serial;
  return seat && !dice.oneIn(10) ? dice.of([Number, String])(seat) : null;
}

/** A whole even millisecond: long ago, around the present, or ahead of it. Many coincide. */
export function someTime({ dice, now }) {
  if (dice.oneIn(3)) return dayOf(dice.below(4));
  return new Date(now + 1 + dice.of([-60_000, -4000, -10, -4, -2, 0, 0, 2, 6, 3000, 1e11]));
}

export function ttlOption(world) {
  const { dice, model, now } = world;
  if (!dice.oneIn(model.layouts[0]?.ttl ? 3 : 60)) return {};
  return { ttl: dice.of([null, "2s", "30s", new Date(now + 1 + 2 * dice.below(12)), new Date(0)]) };
}

/** One that mostly agrees with the stored unique field, unless it is `forReindex`. */
export function someDeclaration({ dice, model, plan }, forReindex = false) {
  const changesUnique = plan.changesUnique && dice.oneIn(forReindex ? 2 : 12);
  const stored = plan.changesUnique ? uniqueOf(model.layouts[0]) : plan.uniqueField;
  const retention = { maxItems: dice.of([undefined, 3, 40]), maxAge: dice.of([undefined, "20s", "30:days"]) };
  return {
    uniqueField: changesUnique ? dice.of(["u", "v", "v", undefined]) : stored,
    indexFields: dice.some(plan.pathIndex ? [...INDEXABLE, "o.n"] : INDEXABLE, 0, 5),
    feed: plan.feed ? "3650:days" : undefined,
    insertTs: plan.insertTs,
    shards: model.shards > 1 ? model.shards : undefined,
    retention: plan.retention && dice.oneIn(2) ? retention : undefined,
    ttl: plan.ttl ? dice.of([undefined, true, true, "20s"]) : undefined,
    historyLimit: plan.historyLimit ? dice.of([undefined, 0, 1, 3]) : undefined,
  };
}

function comparison(dice, bounds) {
  return Object.fromEntries(dice.some(["gt", "gte", "lt", "lte"], 1, 2).map((name) => [name, dice.of(bounds)]));
}

function someTerm(dice) {
  if (dice.oneIn(3)) return dice.many(0, 8, () => dice.oneIn(3) ? uniqueValue(dice) : scalar(dice));
  if (dice.oneIn(2)) return { not: dice.many(1, 3, () => scalar(dice)) };
  return comparison(dice, dice.of([TEXT_BOUNDS, NUMBER_BOUNDS, NUMBER_BOUNDS, [...TEXT_BOUNDS, ...NUMBER_BOUNDS]]));
}

function someCondition(dice) {
  const choices = (most) => dice.many(1, most, () => dice.oneIn(8) ? dice.of([/^a/i, /\d$/]) : mixed(dice));
  const text = { [dice.of(["startsWith", "endsWith", "contains"])]: dice.of(["a", "A", "é", "2", "*", ".", "ru", ""]) };
  return dice.of([
    () => choices(8),
    () => ({ not: choices(3) }),
    () => ({ not: choices(3) }),
    () => comparison(dice, NUMBER_BOUNDS),
    () => ({ ...comparison(dice, dice.of([TEXT_BOUNDS, RARE])), ...dice.oneIn(3) && { not: choices(2) } }),
    () => ({ ...text, ignoreCase: dice.oneIn(2) }),
  ])();
}

/** A condition with its spelling as text. */
function writtenCondition(dice) {
  const [word, glob] = [dice.of(["a", "apple", 200, true, null]), dice.of(["a*", "*P*e", "/API/*", "2*", "*é", "*"])];
  const [bound, [name, sign]] = [dice.of([0, 1.5, 200, BigInt(LONG)]), dice.of([["gt", ">"], ["lte", "<="]])];
  return dice.of([[[word], word], [{ not: [word] }, `!${word}`], [{ glob }, glob], [{ [name]: bound }, sign + bound]]);
}

/** Gives the filter, and the `conditions` that the oracle reads. */
function someFilter(dice) {
  if (dice.oneIn(5)) {
    const parts = dice.many(0, 3, () => someFilter(dice));
    return { filter: parts.map(({ filter }) => filter), conditions: parts.map(({ conditions }) => conditions) };
  }
  const paths = dice.some(PATHS, 1, 2);
  if (dice.oneIn(4)) {
    const written = paths.map(() => writtenCondition(dice));
    const filter = paths.map((path, i) => `${JSON.stringify(path)}:${written[i][1]}`).join(", ");
    return { filter, conditions: Object.fromEntries(paths.map((path, i) => [path, written[i][0]])) };
  }
  const filter = Object.fromEntries(paths.map((path) => [path, someCondition(dice)]));
  return { filter, conditions: filter };
}

/** The fields that terms can name. */
export function searchable({ model }) {
  const [layout] = model.layouts;
  return [...layout?.indexes.map(({ field }) => field) ?? [], ...uniqueOf(layout) ? [uniqueOf(layout)] : []];
}

export function someQuery(world, { ranged = true } = {}) {
  const { dice, model, plan } = world;
  const fields = searchable(world);
  const named = fields.length > 0 && dice.oneIn(2) ? dice.some(fields, 1, 2) : [];
  const { filter, conditions } = dice.oneIn(2) ? someFilter(dice) : {};
  const options = { filter, insertTs: plan.insertTs && dice.oneIn(3) };
  const edge = () => {
    const item = dice.of([...model.items.values(), undefined]);
    return item ? new Date(Math.floor(timeOf(item, options) / 1000)) : someTime(world);
  };
  if (ranged && dice.oneIn(10)) options.since = dice.of(["1s", "4s", "70s"]);
  else if (ranged) { for (const side of ["start", "end"]) if (dice.oneIn(5)) options[side] = edge(); }
  return { terms: Object.fromEntries(named.map((field) => [field, someTerm(dice)])), conditions, options };
}

export const someOrder = (dice) => dice.some(PATHS, 1, 2).map((path) => dice.of(["", "-"]) + path);
export const someGroups = (dice) => dice.some(PATHS, 0, 2);

export function someMeasures(dice) {
  const ranked = () => `${dice.of(["median", "p0", "p25", "p99.9", "p100"])}(${dice.of(["m", "m", "hits"])})`;
  const other = () => `${dice.of(["count", "distinct", "sum", "avg", "min", "max"])}(${dice.of(PATHS)})`;
  return [...new Set(dice.many(1, 4, () => dice.oneIn(4) ? "count" : dice.oneIn(4) ? ranked() : other()))];
}
