/** Reads by position and by chance. */
import { randomInt } from "node:crypto";
import { inspect } from "node:util";
import { QueryError } from "../../../errors.ts";
import { oneRange, TIME_OPTIONS, type TimeOptions } from "../../../time/ranges.ts";
import { decodeRows, type Item, type Row } from "../../item/item.ts";
import { targetOf } from "../../item/targets.ts";
import type { Handle } from "../../storage/handle.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { countOn, countRanges } from "../run/count.ts";
import { drawMatch } from "../draw.ts";
import type { FilterOption } from "../language/filter_types.ts";
import { get, type GetOptions, Getter } from "./get.ts";
import { GET_OPTIONS, type LimitOptions, readLimit } from "./options.ts";
import { ALL_TIME, Query, toWire, type WireRange } from "../query.ts";
import { allRows, fetchPage } from "../run/in_time.ts";

/** The options of `getByPosition` and `getBySlice`. */
export interface PositionOptions<T = Item> extends GetOptions<T> {
  /** With `false`, position 0 is the oldest item rather than the most recent. */
  desc?: boolean;
}

/** The options of `getBySlice`, when they hold the positions too. */
export interface SliceOptions<T = Item> extends PositionOptions<T> {
  /** The first position. */
  start?: number | null;
  /** The position to stop before. */
  stop?: number | null;
}

/** The options of `random`. */
export interface RandomOptions<T = Item> extends GetOptions<T>, TimeOptions, FilterOption<T> {}

const POSITION_OPTIONS = [...GET_OPTIONS, "desc"];

function checkPosition(handle: Handle, position: number): void {
  if (Number.isSafeInteger(position)) return;
  throw new QueryError(`${handle.baseKey}: a position is a whole number, found ${inspect(position, { depth: 0 })}`);
}

function queryFor({ handle, options, shape }: Getter, terms: unknown): Query {
  return new Query(handle, terms, options, shape.fields);
}

function newestFirst(getter: Getter): boolean {
  return (getter.options as PositionOptions).desc !== false;
}

export async function getByPosition(handle: Handle, position: number, given: unknown): Promise<unknown> {
  checkPosition(handle, position);
  const getter = new Getter(handle, given, POSITION_OPTIONS);
  const fromEnd = position < 0;
  const skip = fromEnd ? -position - 1 : position;
  const rows = await fetchPage(queryFor(getter, ""), ALL_TIME, newestFirst(getter) !== fromEnd, skip, 1);
  return (await getter.present(rows))[0] ?? null;
}

export async function getBySlice(handle: Handle, start: unknown, stop: unknown, given: unknown): Promise<unknown[]> {
  if (typeof start === "object" && start !== null) {
    const { start: from, stop: to, ...options } = start as Item;
    return await getBySlice(handle, from, to, options);
  }
  let [from, to] = [start ?? 0, stop ?? Number.MAX_SAFE_INTEGER] as number[];
  for (const position of [from, to]) checkPosition(handle, position);
  const getter = new Getter(handle, given, POSITION_OPTIONS);
  const query = queryFor(getter, "");
  if (from < 0 || to < 0) {
    const [size] = await countRanges(query, [ALL_TIME]);
    [from, to] = [from, to].map((position) => position < 0 ? Math.max(0, size + position) : position);
  }
  return await getter.present(await fetchPage(query, ALL_TIME, newestFirst(getter), from, to - from));
}

/** One shard, each as likely as it has matches. */
async function drawShard(query: Query, range: WireRange): Promise<Shard> {
  const { shards } = query.handle;
  const counts = (await Promise.all(shards.map((shard) => countOn(query, shard, [range])))).flat();
  let drawn = randomInt(counts.reduce((sum, count) => sum + count) || 1);
  return shards.find((_, i) => (drawn -= counts[i]) < 0) ?? shards[0];
}

export async function random(handle: Handle, terms: unknown, options: RandomOptions = {}): Promise<unknown> {
  const getter = new Getter(handle, options, [...GET_OPTIONS, ...TIME_OPTIONS, "filter"]);
  const range = toWire(oneRange(getter.options, `${handle.baseKey}: random`));
  const query = queryFor(getter, terms);
  if (query.filter) return (await getter.present(await drawMatch(query, range)))[0] ?? null;
  const reply = await handle.when("read", async () => {
    const shard = handle.shards.length === 1 ? handle.shards[0] : await drawShard(query, range);
    return await handle.call(shard, SCRIPTS.random, [query.encode({ range }), String(randomInt(2 ** 31))]);
  });
  let rows: Row[] = decodeRows(handle.baseKey, reply?.packed ?? "");
  // Matches too rare to hit by drawing are counted instead. If the chosen one is gone meanwhile, count again.
  while (rows.length === 0 && (reply?.packed === null || handle.shards.length > 1)) {
    const [count] = await countRanges(query, [range]);
    if (count === 0) break;
    rows = await fetchPage(query, range, false, randomInt(count), 1);
  }
  return (await getter.present(rows))[0] ?? null;
}

export async function at(handle: Handle, key: string | number, given: unknown): Promise<unknown> {
  if (typeof key === "number") return await getByPosition(handle, key, given);
  const item = await get(handle, key, given);
  if (item !== null || !key.includes(":") || targetOf(handle.baseKey, key)[0] === "#") return item;
  // Text that names no item may be terms. If it is not, there is simply no such item.
  return await random(handle, key, given as RandomOptions).catch((error) =>
    error instanceof QueryError ? null : Promise.reject(error)
  );
}

export async function recentUniqueValues(handle: Handle, options?: LimitOptions): Promise<(string | number)[]> {
  const most = readLimit(`${handle.baseKey}: recentUniqueValues`, options, 10);
  const unique = (await handle.summaries())[0]?.layout.uniques[0];
  if (!unique || unique.building) return [];
  const query = new Query(handle, "", {}, [unique.field]);
  const rows = most === Infinity
    ? await allRows(query, ALL_TIME, true)
    : await fetchPage(query, ALL_TIME, true, 0, most);
  return rows.map(({ item }) => item[unique.field] as string | number);
}
