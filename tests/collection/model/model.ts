/** The plain in-memory collection that Redis must agree with. Times are in microseconds. */
import { isDeepStrictEqual } from "node:util";
import { assert } from "../../support/assert.ts";
import { alike, isScalar, own } from "./oracle.ts";

const isKey = (value) => typeof value === "string" || typeof value === "number";
const oldestFirst = (a, b) => a.ts - b.ts || a.id - b.id;

/** The unique field in force. */
export const uniqueOf = (layout) => layout?.uniques.find(({ building }) => !building)?.field;

/**
 * An item's `data`, `ts` and `history` never change: an update makes a new version, with the same `born`. The stored
 * definitions are followed rather than predicted; `World` checks who may change them.
 */
export class Model {
  items = new Map();
  /** Of each shard. */
  layouts = [];
  /** Each hears `(before, after)` of every change. */
  listeners = new Set();
  #born = 0;
  #lastIds = [];
  /** The script whose writes are being applied. */
  #script;

  constructor(shards) {
    this.shards = shards;
  }

  /** A copy in the middle of the same script, whose changes nobody hears of. */
  fork() {
    const copy = new Model(this.shards);
    copy.items = new Map(Array.from(this.items, ([id, item]) => [id, { ...item }]));
    [copy.layouts, copy.#lastIds, copy.#script] = [this.layouts, [...this.#lastIds], { ...this.#script }];
    return copy;
  }

  get layout() {
    return this.layouts[this.#script.shard];
  }

  #on(shard) {
    return [...this.items.values()].filter(({ id }) => (id - 1) % this.shards === shard);
  }

  #replace(before, after) {
    if (after) this.items.set(after.id, after);
    else this.items.delete(before.id);
    for (const listener of this.listeners) listener(before, after);
  }

  remove(item) {
    this.#replace(item, undefined);
  }

  clear(shard) {
    for (const item of this.#on(shard)) this.remove(item);
    this.#lastIds[shard] = 0;
  }

  #expire(now) {
    for (const item of this.items.values()) if (item.expires !== null && item.expires <= now) this.remove(item);
  }

  /** Ends the last script, and starts one at `ms`. With `changed`, the retention follows it whatever it writes. */
  at(ms, shard, changed = false) {
    if (this.#script?.changed) this.#retain(this.#script);
    const now = ms * 1000;
    this.#script = { now, shard, changed, stamps: 0, layout: this.layouts[shard] };
    this.#expire(now);
  }

  #retain({ now, shard, layout: { maxItems = Infinity, maxAge = Infinity } }) {
    this.#expire(now);
    if (maxItems === Infinity && maxAge === Infinity) return;
    const isOwn = ({ ts }) => Number(ts > now && ts < now + 1000);
    const items = this.#on(shard).sort((a, b) => isOwn(a) - isOwn(b) || oldestFirst(a, b));
    const share = Math.max(1, Math.ceil((maxItems - shard) / this.shards));
    const excess = Math.max(items.length - share, items.filter(({ ts }) => ts < now - maxAge * 1000).length);
    for (const item of items.slice(0, excess)) this.remove(item);
  }

  #stamp() {
    return this.#script.now + ++this.#script.stamps;
  }

  #expiry(ttl) {
    return ttl === null ? null : ttl instanceof Date ? ttl * 1000 : this.#script.now + parseInt(ttl) * 1e6;
  }

  holder(field, value) {
    for (const item of this.items.values()) if (isKey(item.data[field]) && alike(item.data[field], value)) return item;
  }

  /** The item with this id or unique value. */
  find(target, layout = this.layout) {
    const id = /^t:c:(\d+)$/.exec(target)?.[1];
    return id ? this.items.get(Number(id)) : uniqueOf(layout) && this.holder(uniqueOf(layout), target);
  }

  /** Whether every item has a value of its own in this field. */
  isUnique(field) {
    const values = Array.from(this.items.values(), ({ data }) => data[field]);
    return values.every(isKey) && new Set(values.map(String)).size === values.length;
  }

  /** Whether any two items have the same value in this field. */
  hasShared(field) {
    const values = Array.from(this.items.values(), ({ data }) => data[field]).filter(isKey);
    return new Set(values.map(String)).size < values.length;
  }

  /** Whether the item lacks any of the expected values. */
  differs(item, expected) {
    return Object.keys(expected).some((field) => !isDeepStrictEqual(own(item.data, field) ?? null, expected[field]));
  }

  /** Whether an item other than `self` has one of these values in a unique index. One past `maxAge` makes way. */
  #isTaken(data, self) {
    const { layout, now } = this.#script;
    return layout.indexes.some(({ field, unique }) => {
      const holder = unique && isKey(data[field]) && this.holder(field, data[field]);
      if (!holder || holder === self) return false;
      if (!(holder.ts < now - layout.maxAge * 1000)) return true;
      this.remove(holder), this.#script.changed = true;
    });
  }

  #indexes(field) {
    return this.layout.indexes.some((index) => index.field === field);
  }

  /**
   * These two give the name of the error that the write must meet, if any. `error` is the one that it met, which
   * decides only whether a unique field that is being built has come as far as the other item.
   */
  add(data, { ts, ttl }, given, error) {
    const { layout, now, shard } = this.#script;
    if (ttl !== undefined && !layout.ttl) return "DefinitionError";
    for (const { field, building } of layout.uniques) {
      if (!isKey(data[field])) return "ValidationError";
      const holder = this.holder(field, data[field]);
      if (holder?.ts < now - layout.maxAge * 1000 && !building) this.remove(holder), this.#script.changed = true;
      else if (holder && (!building || error === "UniqueError")) return "UniqueError";
    }
    if (this.#isTaken(data)) return "UniqueError";
    if (Object.keys(data).some((field) => this.#indexes(field) && !isScalar(data[field]))) return "ValidationError";
    if (error) return;

    const id = (this.#lastIds[shard] || shard + 1 - this.shards) + this.shards;
    assert.equal(given ?? id, id, "the shard's next id");
    const time = ts ? ts * 1000 : this.#stamp();
    const expires = this.#expiry(ttl === undefined ? layout.ttl?.text ?? null : ttl);
    this.#replace(undefined, { id, born: ++this.#born, data, ts: time, in: time, expires, history: [] });
    [this.#lastIds[shard], this.#script.changed] = [id, true];
    this.#expire(now);
  }

  update(item, data, { unset = [], ttl, changeHistory = true, expect = {} }) {
    const { layout, now } = this.#script;
    if (ttl !== undefined && !layout.ttl) return "DefinitionError";
    if (!item) return "NotFoundError";
    const differs = (field, value) => !isDeepStrictEqual(own(item.data, field), value);
    if (this.differs(item, expect)) return "ConflictError";
    const changed = [...Object.keys(data), ...unset].filter((field) => differs(field, own(data, field)));
    const isFixed = (field) => layout.uniques.some((unique) => unique.field === field);
    if (changed.some(isFixed)) return "ValidationError";
    if (this.#isTaken(data, item)) return "UniqueError";
    if (changed.some((field) => this.#indexes(field) && !isScalar(own(data, field) ?? null))) return "ValidationError";

    this.lastChanged = changed;
    this.#script.changed ||= changed.length > 0 || ttl !== undefined;
    if (ttl !== undefined) item.expires = this.#expiry(ttl);
    if (changed.length > 0) {
      let { history } = item;
      if (changeHistory) {
        history = [...history, ...changed.map((field) => [field, own(item.data, field) ?? null])];
        history = history.slice(Math.max(0, history.length - (layout.historyLimit ?? Infinity)));
      }
      const kept = Object.entries({ ...item.data, ...data }).filter(([field]) => !unset.includes(field));
      this.#replace(item, { ...item, data: Object.fromEntries(kept), ts: this.#stamp(), history });
    }
    this.#expire(now);
  }
}

/** What happens to the items from now until `close`. */
export class Watch {
  /** Every version of each item that has come, changed or gone. */
  #versions = new Map();
  #note = (...pair) => {
    const { born } = pair.find(Boolean);
    this.#versions.set(born, [...this.#versions.get(born) ?? [pair[0]], pair[1]]);
  };

  constructor(model) {
    [this.model, this.before] = [model, [...model.items.values()]];
    model.listeners.add(this.#note);
  }

  /**
   * `tests` are the query as of its start and its end. Gives the items that match and did not change; the versions of
   * other items that may be taken for matches; and those of these items that matched throughout.
   */
  close(tests) {
    this.model.listeners.delete(this.#note);
    const always = (item) => item !== undefined && tests.every((test) => test(item));
    const ever = (item) => item !== undefined && tests.some((test) => test(item));
    const still = this.before.filter(({ born }) => !this.#versions.has(born));
    const lives = [...this.#versions.values()];
    return {
      sure: still.filter(always),
      doubtful: [...still.filter((item) => !always(item)), ...lives.flat()].filter(ever),
      throughout: lives.filter((versions) => versions.every(always)).map(([first]) => first),
    };
  }
}
