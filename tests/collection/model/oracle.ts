/** What queries mean, written from the manual in the slowest and plainest way. It shares no code with the library. */

export const own = (data, field) => Object.hasOwn(data, field) ? data[field] : undefined;
export const isScalar = (value) => value === null || ["string", "number", "boolean"].includes(typeof value);
const isWordy = (value) => value !== null && typeof value !== "object";

/** A value finds those of other types that read the same. */
export function alike(a, b) {
  if (a instanceof Date || b instanceof Date) return a instanceof Date && b instanceof Date && +a === +b;
  return isWordy(a) && isWordy(b) ? String(a) === String(b) : a === null && b === null;
}

const DECIMAL = /^-?(0|[1-9]\d*)(\.\d+)?$/;

function numeric(value) {
  return typeof value === "number" || typeof value === "bigint" || (typeof value === "string" && DECIMAL.test(value))
    ? Number(value)
    : NaN;
}

/** Negative, zero, positive, or `NaN` for a value of another kind than the bound. */
function compare(value, bound) {
  if (bound instanceof Date) return value instanceof Date ? value - bound : NaN;
  if (typeof bound === "string") {
    if (typeof value !== "string") return NaN;
    const [a, b] = [value, bound].map((text) => [...text].map((char) => char.codePointAt(0)));
    const at = a.findIndex((point, i) => point !== b[i]);
    return at < 0 || at >= b.length ? a.length - b.length : a[at] - b[at];
  }
  const [a, b] = [numeric(value), Number(bound)];
  if (a !== b) return a - b;
  // The only numbers of these tests that a double cannot tell apart are whole.
  return Number.isInteger(a) ? Number(BigInt(value) - BigInt(bound)) : 0;
}

function fits(value, pattern, ignoreCase) {
  const source = pattern.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("[^]*");
  return isWordy(value) && new RegExp(`^${source}$`, ignoreCase ? "i" : "").test(String(value));
}

const is = (value, other) =>
  other instanceof RegExp ? typeof value === "string" && other.test(value) : alike(value, other);

const OPERATORS = {
  eq: (value, list) => list.some((other) => is(value, other)),
  gt: (value, bound) => compare(value, bound) > 0,
  gte: (value, bound) => compare(value, bound) >= 0,
  lt: (value, bound) => compare(value, bound) < 0,
  lte: (value, bound) => compare(value, bound) <= 0,
  startsWith: (value, text, ignoreCase) => fits(value, [text, ""], ignoreCase),
  endsWith: (value, text, ignoreCase) => fits(value, ["", text], ignoreCase),
  contains: (value, text, ignoreCase) => fits(value, ["", text, ""], ignoreCase),
  glob: (value, text) => fits(value, text.split("*"), true),
};

/** One of the values passes every positive operator, and none is ruled out. */
function passes(values, condition) {
  const { not = [], ignoreCase, ...wanted } = Array.isArray(condition) ? { eq: condition } : condition;
  const tests = Object.entries(wanted);
  const isWanted = (value) => tests.every(([name, operand]) => OPERATORS[name](value, operand, ignoreCase));
  return (tests.length === 0 || values.some(isWanted)) && !values.some((value) => OPERATORS.eq(value, not));
}

/** The field of that very name, else the path into objects and through arrays. */
function valueAt(data, path) {
  const follow = (value, [name, ...rest]) => {
    if (name === undefined) return value;
    if (Array.isArray(value)) return value.map((each) => follow(each, [name, ...rest]));
    return typeof value === "object" && value !== null ? follow(own(value, name) ?? null, rest) : null;
  };
  return Object.hasOwn(data, path) ? data[path] : follow(data, path.split("."));
}

/** What an index has of an item. A value that it cannot hold is given as an array, which only negations match. */
export function indexedValue(data, field) {
  const value = valueAt(data, field);
  return isScalar(value) ? value : [];
}

const elementsAt = (data, path) => [valueAt(data, path)].flat(Infinity);

/** A text filter is written from conditions, which it carries. */
const filterTest = (filter, data) =>
  Array.isArray(filter)
    ? filter.some((one) => filterTest(one, data))
    : Object.entries(filter).every(([path, condition]) => passes(elementsAt(data, path), condition));

export const timeOf = (item, { insertTs }) => insertTs ? item.in : item.ts;

/** Whether an item matches at the time `now`, in milliseconds. */
export function matcher({ terms, conditions = {}, options }, now) {
  const { start, end, since } = options;
  const [first, last] = [since ? now - parseInt(since) * 1000 : start ?? -Infinity, end ?? Infinity];
  return (item) => {
    const ms = Math.floor(timeOf(item, options) / 1000);
    return ms >= first && ms <= last && filterTest(conditions, item.data) &&
      Object.entries(terms).every(([field, term]) => passes([indexedValue(item.data, field)], term));
  };
}

const collator = new Intl.Collator("en");

function kindOf(value) {
  if (typeof value === "bigint" || (typeof value === "number" && !isNaN(value))) return 0;
  return value instanceof Date ? 1 : typeof value === "boolean" ? 2 : typeof value === "string" ? 3 : Infinity;
}

export function compareValues(a, b, sign) {
  const [kind, other] = [kindOf(a), kindOf(b)];
  if (kind === Infinity || other === Infinity) return kind === other ? 0 : kind - other;
  return sign * (kind - other || (kind === 3 ? collator.compare(a, b) : a < b ? -1 : Number(a > b)));
}

/** Compares items by `sortBy`, and then by time and id. */
export function ordering(options) {
  const { sortBy = [], desc = !options.start && !options.since } = options;
  return (a, b) => {
    for (const key of sortBy) {
      const path = key.replace(/^-/, "");
      const order = compareValues(valueAt(a.data, path), valueAt(b.data, path), key === path ? 1 : -1);
      if (order !== 0) return order;
    }
    return (timeOf(a, options) - timeOf(b, options) || a.id - b.id) * (desc ? -1 : 1);
  };
}

/** The same for equal values of one type. */
export function label(value) {
  if (typeof value !== "object" || value === null) return `${typeof value} ${value}`;
  return value instanceof Date ? `date ${+value}` : JSON.stringify(value);
}

/** Without rounding: every number of these tests is a whole multiple of 2 ** -80. */
function sum(numbers) {
  if (!numbers.every(Number.isFinite)) return numbers.reduce((a, b) => Number.isFinite(b) ? a : a + b, 0);
  return Number(numbers.reduce((total, number) => total + BigInt(number * 2 ** 80), 0n)) / 2 ** 80;
}

function percentile(sorted, percent) {
  const place = (sorted.length - 1) * percent / 100;
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return low === high ? low : low + (high - low) * (place % 1);
}

function measure(spelling, items) {
  const [, kind, path] = /^([^(]+)(?:\((.+)\))?$/.exec(spelling);
  if (!path) return items.length;
  const values = items.flatMap(({ data }) => elementsAt(data, path)).filter((value) => value !== null);
  if (kind === "count") return values.length;
  if (kind === "distinct") return new Set(values.map(label)).size;
  const numbers = values.map(numeric).filter((number) => !isNaN(number)).sort((a, b) => a < b ? -1 : Number(a > b));
  if (kind === "min" || kind === "max") {
    const dates = values.filter((value) => value instanceof Date).sort((a, b) => a - b);
    return [...numbers, ...dates].at(kind === "min" ? 0 : -1) ?? null;
  }
  if (kind === "sum") return sum(numbers);
  if (numbers.length === 0) return null;
  return kind === "avg" ? sum(numbers) / numbers.length : percentile(numbers, kind === "median" ? 50 : +kind.slice(1));
}

export const measured = (measures, items) => Object.fromEntries(measures.map((name) => [name, measure(name, items)]));

/** The items of each group, by the labels of its values. `bucketOf` gives an item's bucket, if there are any. */
export function grouped(items, by, bucketOf) {
  const groups = new Map();
  for (const item of items) {
    let keys = [bucketOf ? [label(bucketOf(item))] : []];
    for (const path of by) {
      const labels = [...new Set(elementsAt(item.data, path).map(label))];
      keys = keys.flatMap((key) => labels.map((one) => [...key, one]));
    }
    for (const key of keys.map((parts) => parts.join(" | "))) groups.set(key, [...groups.get(key) ?? [], item]);
  }
  return groups;
}
