import { makeVarName } from "../input/names.ts";
import { checkOptions } from "../options.ts";
import { adminFormatter } from "../time/formatter.ts";
import { dateToUtcFloat } from "../time/utc_float.ts";
import { add, type AddOptions, validate } from "./write/add.ts";
import { addMany, type AddManyOptions } from "./write/add_many.ts";
import { targetOf, uniqueTarget } from "./item/targets.ts";
import type { LimitOptions } from "./query/api/options.ts";
import * as catalog from "./admin/catalog.ts";
import type { ConnectionOption, InitArgs, InitStats, InitStatsOptions } from "./admin/catalog.ts";
import { aggregate } from "./query/api/aggregate.ts";
import type { Aggregated, AggregateOptions, Measures } from "./query/api/aggregate_types.ts";
import { page, type Paged, type PageOptions } from "./query/api/page.ts";
import { count, countBy, histogram } from "./query/api/count.ts";
import type { Bucket, CountByOptions, CountOptions, HistogramOptions, PerRange } from "./query/api/count.ts";
import { baseKeyOf, type CollectionOptions, splitBaseKey, type StoredDefinition } from "./definition/declaration.ts";
import {
  deleteItem,
  deleteItems,
  deleteTo,
  type DeleteToOptions,
  deleteWhere,
  type DeleteWhereOptions,
} from "./write/delete.ts";
import type { Asked, Data, Exactly, Field, NumberField, Path, Plain } from "./item/fields.ts";
import { find, type FindOptions, type Found, type Listed } from "./query/api/find.ts";
import { expiresAt, get, getByUniqueValue, type GetOptions, type Got, idOfUniqueValue } from "./query/api/get.ts";
import { contrast, type ContrastOptions, type ContrastSelection, type Difference } from "./query/api/contrast.ts";
import { history, type OldValue } from "./query/api/history.ts";
import { definition, info, keyspace, lastUpdate, lastUpdateAdmin, size } from "./admin/info.ts";
import { type Change, changes, type ChangesOptions } from "./feed/changes.ts";
import type { Item } from "./item/item.ts";
import { at, getByPosition, getBySlice, recentUniqueValues } from "./query/api/position.ts";
import type { PositionOptions, SliceOptions } from "./query/api/position.ts";
import { random, type RandomOptions } from "./query/api/random.ts";
import { clearKeyspace } from "./admin/clear.ts";
import { isLocked, waitForUnlock, type WaitOptions } from "./admin/lease.ts";
import { reindex, type ReindexOptions } from "./admin/reindex.ts";
import { verify } from "./admin/verify.ts";
import type { Violation } from "./definition/rules.ts";
import { scan, type ScanOptions } from "./query/api/scan.ts";
import type { SelectAndModifyOptions, SelectModelsOptions } from "./admin/selection.ts";
import type { ReadFields } from "./query/result/shape.ts";
import * as stats from "./admin/stats.ts";
import type { FindStats, GetStats } from "./admin/stats.ts";
import { Handle } from "./storage/handle.ts";
import { tail, type TailOptions } from "./query/api/tail.ts";
import type { Terms, TermValue } from "./query/language/terms.ts";
import { increment, update, updateWhere, type UpdateWhereOptions, upsert } from "./write/update.ts";
import type { IncrementOptions, UpdateOptions, UpsertOptions } from "./write/update_request.ts";

const handles = new WeakMap<object, Handle>();

/** What is behind a `Collection`, for transactions and for `rh`. */
export function handleOf(collection: object): Handle {
  return handles.get(collection)!;
}

/**
 * Items in Redis that can be found by their index fields and by time. Wherever a method takes an id, the item's unique
 * value works too.
 *
 * ```ts
 * import { Collection } from "@redis-helper/core";
 *
 * const requests = new Collection("example", "request", { indexFields: "status, host" });
 * const id = await requests.add({ status: 500, host: "a.example", ms: 12.5 });
 * await requests.update(id, { status: 502 });
 * await requests.find("status:>=500", { since: "1:hour" });
 * ```
 */
export class Collection<T extends object = Item> {
  /** The first part of the collection's name. */
  readonly namespace: string;
  /** The second part of the collection's name. */
  readonly name: string;
  readonly #handle: Handle;

  /** Declares a collection or, without options that define it, opens the stored one. It connects on first use. */
  constructor(namespace: string, name: string, options: CollectionOptions<NoInfer<T>> = {}) {
    this.#handle = new Handle(baseKeyOf(namespace, name), options as CollectionOptions);
    this.namespace = namespace;
    this.name = name;
    handles.set(this, this.#handle);
  }

  // Writing

  /**
   * Adds an item and gives its id.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * const id = await requests.add({ status: 200, host: "a.example", ms: 12.5 });
   * await requests.add({ status: 404, host: "a.example" }, { ts: new Date("2024-03-14T09:30Z") });
   * ```
   */
  add(data: Data<T>, options?: AddOptions): Promise<string> {
    return add(this.#handle, data, options);
  }

  /**
   * Adds items in batches. It stops at the first bad one, with all before it stored, unless `onError` is given.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const readings = new Collection("example", "reading");
   * const rows = [{ at: "2024-03-14T09:30Z", celsius: 4 }, { at: "2024-03-14T09:40Z", celsius: 5 }];
   * const ids = await readings.addMany(rows, { ts: (row) => new Date(row.at) });
   * ```
   */
  addMany<Each extends Data<T>>(
    items: Iterable<Each> | AsyncIterable<Each>,
    options?: AddManyOptions<Each>,
  ): Promise<string[]> {
    return addMany(this.#handle, items, options);
  }

  /**
   * Changes fields, and describes each real change as `id field: old | new`. With `expect`, it is a `ConflictError` if
   * the item no longer has those values.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const orders = new Collection("example", "order");
   * const id = await orders.add({ state: "new", note: "call first" });
   * await orders.update(id, { state: "paid" }, { expect: { state: "new" }, unset: "note" });
   * ```
   */
  update(id: string | number, data: Partial<Data<T>>, options?: UpdateOptions<T>): Promise<string[]> {
    return update(this.#handle, id, data, options as UpdateOptions);
  }

  /**
   * Updates matches, oldest first and each once, and gives their ids. It needs terms, a filter or a limit.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const jobs = new Collection("example", "job", { indexFields: "state" });
   * await jobs.add({ state: "waiting" });
   * // No two workers get the same job.
   * const [id] = await jobs.updateWhere("state:waiting", { state: "running" }, { limit: 1 });
   * ```
   */
  updateWhere(terms: Terms<T>, data: Partial<Data<T>>, options?: UpdateWhereOptions<T>): Promise<string[]> {
    return updateWhere(this.#handle, terms, data, options as UpdateWhereOptions);
  }

  /**
   * Updates the item that has this unique value, or adds it. Gives its id.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const users = new Collection("example", "user", { uniqueField: "email" });
   * await users.upsert({ email: "ada@example.com", plan: "free" });
   * await users.upsert({ email: "ada@example.com", plan: "pro" }); // the same item
   * ```
   */
  upsert(data: Data<T>, options?: UpsertOptions): Promise<string> {
    return upsert(this.#handle, data, options);
  }

  /**
   * Adds to a number, which counts as 0 if it is missing, and gives the new value. With `min` or `max`, a sum beyond
   * them is a `ValidationError`.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const pages = new Collection("example", "page", { uniqueField: "path" });
   * await pages.upsert({ path: "/about" });
   * const views = await pages.increment("/about", "views", 1, { changeHistory: false });
   * ```
   */
  increment(id: string | number, field: NumberField<T>, by = 1, options?: IncrementOptions): Promise<number> {
    return increment(this.#handle, id, field, by, options);
  }

  /**
   * Deletes an item with its history. Gives whether it existed.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const notes = new Collection("example", "note");
   * const id = await notes.add({ text: "buy milk" });
   * await notes.delete(id); // true
   * ```
   */
  delete(id: string | number): Promise<boolean> {
    return deleteItem(this.#handle, id);
  }

  /** Deletes items, given one by one or in arrays. Gives how many existed. */
  deleteMany(...ids: (string | number | readonly (string | number)[])[]): Promise<number> {
    return deleteItems(this.#handle, ids.flat());
  }

  /**
   * Deletes matches, oldest first, and gives how many. It needs terms, a filter or a limit.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * const deleted = await requests.deleteWhere("status:200", { filter: "path:/health*" });
   * ```
   */
  deleteWhere(terms?: Terms<T>, options?: DeleteWhereOptions<T>): Promise<number> {
    return deleteWhere(this.#handle, terms, options as DeleteWhereOptions);
  }

  /** Deletes every item up to and including an item or a time. */
  deleteTo(options: DeleteToOptions): Promise<number> {
    return deleteTo(this.#handle, options);
  }

  /** What the patterns and the schema have against this data. It writes nothing. */
  validate(data: Partial<Data<T>>): Promise<Violation[]> {
    return validate(this.#handle, data);
  }

  // Reading items

  /**
   * The item with this id or unique value, or `null`. The second argument is a list of fields or the options.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const users = new Collection("example", "user", { uniqueField: "email" });
   * const id = await users.upsert({ email: "kim@example.com", plan: "free" });
   * await users.get(id); // { email: "kim@example.com", plan: "free" }
   * await users.get("kim@example.com", "plan"); // { plan: "free" }
   * ```
   */
  get<const O extends ReadFields<T> | GetOptions<T> = Plain>(
    id: string | number,
    options?: Asked<O, GetOptions, T>,
  ): Promise<Got<T, O> | null>;
  /** The item, or `null`, for each id. */
  get<const O extends ReadFields<T> | GetOptions<T> = Plain>(
    ids: readonly (string | number)[],
    options?: Asked<O, GetOptions, T>,
  ): Promise<(Got<T, O> | null)[]>;
  get(ids: unknown, options?: unknown): Promise<unknown> {
    return get(this.#handle, ids, options);
  }

  /** The item with this unique value. Unlike `get`, it never takes the value for an id, so use it for users' text. */
  getByUniqueValue<const O extends ReadFields<T> | GetOptions<T> = Plain>(
    value: string | number,
    options?: Asked<O, GetOptions, T>,
  ): Promise<Got<T, O> | null> {
    return shaped(getByUniqueValue(this.#handle, value, options));
  }

  /** The id of the item with this unique value. */
  getHashIdForUniqueValue(value: string | number): Promise<string | null> {
    return idOfUniqueValue(this.#handle, value);
  }

  /** The item at a position: 0 is the most recent, and -1 the oldest. */
  getByPosition<const O extends ReadFields<T> | PositionOptions<T> = Plain>(
    position: number,
    options?: Asked<O, PositionOptions, T>,
  ): Promise<Got<T, O> | null> {
    return shaped(getByPosition(this.#handle, position, options));
  }

  /** The items from position `start` up to, but not including, `stop`, as `Array.slice` counts. */
  getBySlice<const O extends ReadFields<T> | PositionOptions<T> = Plain>(
    start?: number | null,
    stop?: number | null,
    options?: Asked<O, PositionOptions, T>,
  ): Promise<Got<T, O>[]>;
  /** The same, with `start` and `stop` among the options. */
  getBySlice<const O extends SliceOptions<T>>(options: Exactly<O, SliceOptions, T>): Promise<Got<T, O>[]>;
  getBySlice(start?: unknown, stop?: unknown, options?: unknown): Promise<unknown[]> {
    return getBySlice(this.#handle, start, stop, options);
  }

  /** The item at a position, or with an id or unique value, or else a random match of these terms. */
  at<const O extends ReadFields<T> | GetOptions<T> = Plain>(
    key: number | string,
    options?: Asked<O, GetOptions, T>,
  ): Promise<Got<T, O> | null> {
    return shaped(at(this.#handle, key, options));
  }

  /** When the item expires; `null` if it does not, or if there is no such item. */
  expiresAt(id: string | number): Promise<Date | null> {
    return expiresAt(this.#handle, id);
  }

  /** One match, each as likely as any other. */
  random<const O extends RandomOptions<T> = Plain>(
    terms?: Terms<T>,
    options?: Exactly<O, RandomOptions, T>,
  ): Promise<Got<T, O> | null> {
    return shaped(random(this.#handle, terms, options as RandomOptions));
  }

  /** The item that has gone longest without a change. */
  first<const O extends ReadFields<T> | GetOptions<T> = Plain>(
    options?: Asked<O, GetOptions, T>,
  ): Promise<Got<T, O> | null> {
    return shaped(getByPosition(this.#handle, -1, options));
  }

  /** The item that changed last. */
  last<const O extends ReadFields<T> | GetOptions<T> = Plain>(
    options?: Asked<O, GetOptions, T>,
  ): Promise<Got<T, O> | null> {
    return shaped(getByPosition(this.#handle, 0, options));
  }

  /** `first`, with its id and its time in the admin format. */
  firstAdmin(): Promise<Got<T, { adminFmt: true }> | null> {
    return shaped(getByPosition(this.#handle, -1, { adminFmt: true }));
  }

  /** `last`, with its id and its time in the admin format. */
  lastAdmin(): Promise<Got<T, { adminFmt: true }> | null> {
    return shaped(getByPosition(this.#handle, 0, { adminFmt: true }));
  }

  /**
   * The history of the item with this id: the earlier values of its fields, oldest first. `limit` takes the latest.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const orders = new Collection("example", "order");
   * const id = await orders.add({ state: "new" });
   * await orders.update(id, { state: "paid" });
   * const [{ field, value }] = await orders.oldDataForHashId(id); // "state", "new"
   * ```
   */
  async oldDataForHashId(id: string | number, options?: LimitOptions): Promise<OldValue[]> {
    return await history(this.#handle, targetOf(this.#handle.baseKey, id), options);
  }

  /** The history of the item with this unique value. */
  async oldDataForUniqueValue(value: string | number, options?: LimitOptions): Promise<OldValue[]> {
    return await history(this.#handle, uniqueTarget(this.#handle.baseKey, value), options);
  }

  /** The unique values of the items that changed last: 10 unless `limit` is set. */
  recentUniqueValues(options?: LimitOptions): Promise<(string | number)[]> {
    return recentUniqueValues(this.#handle, options);
  }

  /** Every unique value, most recent first. */
  allUniqueValues(): Promise<(string | number)[]> {
    return recentUniqueValues(this.#handle, { limit: null });
  }

  // Queries

  /**
   * The items that match within a time range: 20 unless `limit` is set. Terms name index fields and the unique field;
   * `filter` and `sortBy` take any field.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * await requests.find("status:>=500, host:a.example", { since: "1:hour" });
   * await requests.find({ status: [401, 403] }, { filter: "path:/api/*", sortBy: "-ms", limit: 10 });
   * ```
   */
  find<const O extends FindOptions<T> = Plain>(
    terms?: Terms<T>,
    options?: Exactly<O, FindOptions, T>,
  ): Promise<Found<T, O>> {
    return shaped(find(this.#handle, terms, options as FindOptions));
  }

  /**
   * A page of matches, with the cursor of the next. An item that does not change comes exactly once, whatever is added
   * or deleted between pages.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const bookmarks = new Collection("example", "bookmark");
   * const options = { filter: { tags: "deno" }, sortBy: "title", limit: 50 };
   * const { next } = await bookmarks.page("", options);
   * if (next) await bookmarks.page("", { ...options, after: next });
   * ```
   */
  page<const O extends PageOptions<T> = Plain>(
    terms?: Terms<T>,
    options?: Exactly<O, PageOptions, T>,
  ): Promise<Paged<T, O>> {
    return shaped(page(this.#handle, terms, options as PageOptions));
  }

  /**
   * Counts, sums, extremes and exact percentiles of any fields: for all matches, or for each group of them.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request");
   * await requests.aggregate("count, avg(ms), p95(ms)", "", { by: "route", since: "1:hour" });
   * const { users } = await requests.aggregate({ users: "distinct(user)" });
   * ```
   */
  aggregate<const M extends Measures, const O extends AggregateOptions<T> = Plain>(
    measures: M,
    terms?: Terms<T>,
    options?: Exactly<O, AggregateOptions, T>,
  ): Promise<Aggregated<T, M, O>> {
    return shaped(aggregate(this.#handle, measures, terms, options as AggregateOptions));
  }

  /**
   * How many items match: one number, or one for each of several time ranges.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * const errors = await requests.count("status:>=500");
   * const { "1h": hour, "5m": lately } = await requests.count("status:>=500", { since: "1h, 5m" });
   * ```
   */
  count<const O extends CountOptions<T> = Plain>(
    terms?: Terms<T>,
    options?: Exactly<O, CountOptions, T>,
  ): Promise<PerRange<O, number>> {
    return shaped(count(this.#handle, terms, options as CountOptions));
  }

  /**
   * How many matches have each value of an index field, largest first. For other fields, use `aggregate`.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * for (const [host, errors] of await requests.countBy("host", "status:>=500")) console.log(host, errors);
   * ```
   */
  countBy<Name extends Path<T>>(
    field: Name,
    terms?: Terms<T>,
    options?: CountByOptions<T>,
  ): Promise<[value: TermValue<Name extends keyof T ? T[Name] : unknown>, count: number][]> {
    return shaped(countBy(this.#handle, field, terms, options as CountByOptions));
  }

  /**
   * How many matches fall in each bucket of time, empty buckets included.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * const buckets = await requests.histogram("status:>=500", { since: "1:hour", bucket: "30:min" });
   * for (const { start, count } of buckets) console.log(start, count);
   * ```
   */
  histogram(terms?: Terms<T>, options?: HistogramOptions<T>): Promise<Bucket[]> {
    return histogram(this.#handle, terms, options as HistogramOptions);
  }

  /**
   * What is different about some items, compared with the others? The terms and options choose the items, and the
   * selection divides them in two. Each row is a value that is commoner in the selection, the most telling first.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * const rows = await requests.contrast({ filter: "ms:>800" }, "", { since: "1:hour" });
   * for (const { field, value, share, otherShare } of rows) console.log(field, value, share, otherShare);
   * ```
   */
  async contrast(
    selection: ContrastSelection<T>,
    terms?: Terms<T>,
    options?: ContrastOptions<T>,
  ): Promise<Difference[]> {
    return (await contrast(this.#handle, selection, terms, options as ContrastOptions)).rows;
  }

  /**
   * Every match, oldest first, read in batches. Items may be changed meanwhile: each still comes exactly once.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * for await (const { _id } of requests.scan("status:404")) await requests.update(_id, { checked: true });
   * ```
   */
  scan<const O extends ScanOptions<T> = Plain>(
    terms?: Terms<T>,
    options?: Exactly<O, ScanOptions, T>,
  ): AsyncGenerator<Listed<T, O>> {
    return scan(this.#handle, terms, options as ScanOptions) as AsyncGenerator<Listed<T, O>>;
  }

  /**
   * Matches as they are added or changed, from this call until `signal` aborts or the loop ends.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const requests = new Collection("example", "request", { indexFields: "status, host" });
   * const signal = AbortSignal.timeout(500);
   * for await (const request of requests.tail("status:>=500", { signal })) console.log(request.host);
   * ```
   */
  tail<const O extends TailOptions<T> = Plain>(
    terms?: Terms<T>,
    options?: Exactly<O, TailOptions, T>,
  ): AsyncGenerator<Listed<T, O>> {
    return tail(this.#handle, terms, options as TailOptions) as AsyncGenerator<Listed<T, O>>;
  }

  /**
   * Every add, update and delete, in order, from the collection's `feed`. It waits for more until `signal` aborts. With
   * a `name`, the reader's place is kept in Redis, so that it goes on where it left off.
   *
   * ```ts
   * import { Collection } from "@redis-helper/core";
   *
   * const docs = new Collection("example", "doc", { feed: "7:days" });
   * await docs.add({ title: "Plan" });
   * for await (const { op, id, after } of docs.changes({ name: "mailer", wait: false })) console.log(op, id, after);
   * ```
   */
  changes(options?: ChangesOptions): AsyncGenerator<Change<T>> {
    return changes(this.#handle, options) as AsyncGenerator<Change<T>>;
  }

  /** Every item, as `scan` gives them. */
  [Symbol.asyncIterator](): AsyncGenerator<Listed<T, Plain>> {
    return this.scan();
  }

  // About the collection

  /** `namespace:name`, with which every id starts. */
  get baseKey(): string {
    return this.#handle.baseKey;
  }

  /** The collection's name as an identifier, such as `log_request`. */
  get varName(): string {
    return makeVarName(`${this.namespace}_${this.name}`);
  }

  /** The present time in the admin format. */
  get nowPretty(): string {
    return adminFormatter()(Date.now() * 1000);
  }

  /** The present time as a `utc_float`. */
  get nowUtcFloat(): number {
    return dateToUtcFloat(new Date());
  }

  /** The present time as the text of a `utc_float`. */
  get nowUtcFloatString(): string {
    return dateToUtcFloat(new Date()).toFixed(3);
  }

  /** How many items there are. */
  size(): Promise<number> {
    return size(this.#handle);
  }

  /** The time of the last write, as a `utc_float`. */
  lastUpdate(): Promise<number | null> {
    return lastUpdate(this.#handle);
  }

  /** The time of the last write, in the admin format. */
  lastUpdateAdmin(): Promise<string | null> {
    return lastUpdateAdmin(this.#handle);
  }

  /** The stored definition, in a form that the constructor takes. */
  definition(): Promise<StoredDefinition> {
    return definition(this.#handle);
  }

  /** A summary for a person to read. */
  info(): Promise<string> {
    return info(this.#handle);
  }

  /** Every key of the collection with its type, sorted. */
  keyspace(): Promise<[key: string, type: string][]> {
    return keyspace(this.#handle);
  }

  /** The commonest values of every index, as `["status:200", 12]`: 10 of each unless `limit` is set. */
  indexFieldInfo(options?: LimitOptions): Promise<[term: string, count: number][]> {
    return stats.indexFieldInfo(this.#handle, options);
  }

  /** The commonest values of one index: 10 unless `limit` is set. */
  topValuesForIndex<Name extends Field<T>>(
    field: Name,
    options?: LimitOptions,
  ): Promise<[value: TermValue<T[Name]>, count: number][]> {
    return shaped(stats.topValues(this.#handle, field, options));
  }

  /** The items and fields that are read most: 5 unless `limit` is set. */
  getStats(options?: LimitOptions): Promise<GetStats> {
    return stats.getStats(this.#handle, options);
  }

  /** The terms that are searched most: 5 unless `limit` is set. */
  findStats(options?: LimitOptions): Promise<FindStats> {
    return stats.findStats(this.#handle, options);
  }

  /** Empties `getStats`. */
  clearGetStats(): Promise<void> {
    return stats.clearStats(this.#handle, "get");
  }

  /** Empties `findStats`. */
  clearFindStats(): Promise<void> {
    return stats.clearStats(this.#handle, "find");
  }

  /** Forgets when the collections of this database were declared. Their definitions stay. */
  clearInitStats(): Promise<void> {
    return catalog.clearInitStats({ connection: this.#handle.connection });
  }

  // Maintenance

  /** Every disagreement between the items and the indexes. Empty when the collection is sound. */
  verify(): Promise<string[]> {
    return verify(this.#handle);
  }

  /** Makes the indexes, the unique field and the feed exactly those declared, and mends the indexes from the items. */
  reindex(options?: ReindexOptions): Promise<void> {
    return reindex(this.#handle, options);
  }

  /** Removes every key of the collection, its definition included. The next write starts it again from id 1. */
  clearKeyspace(): Promise<void> {
    return clearKeyspace(this.#handle);
  }

  /** Whether maintenance is under way. Reads and writes do not wait for it. */
  isLocked(): Promise<boolean> {
    return isLocked(this.#handle);
  }

  /** Waits for maintenance to end, and gives the seconds slept. */
  waitForUnlock(options?: WaitOptions): Promise<number> {
    return waitForUnlock(this.#handle, options);
  }

  /** Lets a person pick matches, and deletes them. Gives how many. */
  selectAndModify(options: SelectAndModifyOptions<T> & { action: "delete" }): Promise<number>;
  /** Lets a person pick matches and type new values. Gives the changes. */
  selectAndModify(options?: SelectAndModifyOptions<T>): Promise<string[]>;
  async selectAndModify(options?: SelectAndModifyOptions<T>): Promise<string[] | number> {
    return (await import("./admin/interactive.ts")).selectAndModify(this.#handle, options as SelectAndModifyOptions);
  }

  // All collections

  /** Opens the stored collection `namespace:name`, or declares one from its `initArgs` in `initStats`. */
  static async getModel<T extends object = Item>(
    source: string | { initArgs: InitArgs },
    options?: ConnectionOption & { stats?: boolean },
  ): Promise<Collection<T>> {
    checkOptions("getModel", options, ["connection", "stats"]);
    const [namespace, name, declared] = (source as { initArgs?: InitArgs })?.initArgs ?? splitBaseKey(source as string);
    const collection = new Collection<T>(namespace, name, { ...declared as CollectionOptions<T>, ...options });
    await catalog.mustExist(collection.#handle);
    return collection;
  }

  /** Lets a person pick collections, and gives them by `varName`. */
  static selectModels(options: SelectModelsOptions & { named: true }): Promise<Record<string, Collection>>;
  /** Lets a person pick collections. */
  static selectModels(options?: SelectModelsOptions): Promise<Collection[]>;
  static async selectModels(options: SelectModelsOptions = {}): Promise<Collection[] | Record<string, Collection>> {
    checkOptions("selectModels", options, ["named", "connection"]);
    const { named, connection } = options;
    const picked = await (await import("./admin/interactive.ts")).pickCollections(connection);
    const models = await Promise.all(picked.map((baseKey) => Collection.getModel(baseKey, { connection })));
    return named ? Object.fromEntries(models.map((model) => [model.varName, model])) : models;
  }

  /** Lets a person pick one collection. */
  static async selectModel(options?: ConnectionOption): Promise<Collection | null> {
    return (await Collection.selectModels({ connection: catalog.connectionIn("selectModel", options) }))[0] ?? null;
  }

  /** The collections of the database, most recently declared first: 5 unless `limit` is set. */
  static initStats(options?: InitStatsOptions): Promise<InitStats> {
    return catalog.initStats(options);
  }

  /** Forgets when the collections were declared. Their definitions stay. */
  static clearInitStats(options?: ConnectionOption): Promise<void> {
    return catalog.clearInitStats(options);
  }

  /** Removes every maintenance lease, rather than waiting the few seconds until it expires. */
  static clearAllCollectionLocks(options?: ConnectionOption): Promise<void> {
    return catalog.clearAllLocks(options);
  }

  /** Prints every collection with its size and last update. */
  static reportAll(options?: ConnectionOption): Promise<void> {
    return catalog.reportAll(options);
  }
}

/** The type of a result follows from the options, which only the signature above the call can see. */
function shaped<Result>(result: Promise<unknown>): Promise<Result> {
  return result as Promise<Result>;
}
