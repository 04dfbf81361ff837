/** Reads by position in the order of time. */
import { inspect } from "node:util";
import { QueryError } from "../../../errors.ts";
import { sourcesOf, valueIn } from "../../columns/paths.ts";
import type { Item } from "../../item/item.ts";
import { targetOf } from "../../item/targets.ts";
import { ALL_TIME } from "../../source/range.ts";
import type { Handle } from "../../storage/handle.ts";
import { Query } from "../query.ts";
import { countRanges } from "../run/count.ts";
import { pageInTime } from "../run/page.ts";
import { allMatches } from "../run/scan.ts";
import { get, type GetOptions, Getter } from "./get.ts";
import { GET_OPTIONS, type LimitOptions, readLimit } from "./options.ts";
import { random, type RandomOptions } from "./random.ts";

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

const POSITION_OPTIONS = [...GET_OPTIONS, "desc"];

function checkPosition(handle: Handle, position: number): void {
  if (Number.isSafeInteger(position)) return;
  throw new QueryError(`${handle.baseKey}: a position is a whole number, found ${inspect(position, { depth: 0 })}`);
}

function queryFor({ handle, options, shape }: Getter): Query {
  return new Query(handle, "", options, shape.fields);
}

function newestFirst(getter: Getter): boolean {
  return (getter.options as PositionOptions).desc !== false;
}

export async function getByPosition(handle: Handle, position: number, given: unknown): Promise<unknown> {
  checkPosition(handle, position);
  const getter = new Getter(handle, given, POSITION_OPTIONS);
  const fromEnd = position < 0;
  const skip = fromEnd ? -position - 1 : position;
  const rows = await pageInTime(queryFor(getter), ALL_TIME, newestFirst(getter) !== fromEnd, skip, 1);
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
  const query = queryFor(getter);
  if (from < 0 || to < 0) {
    const [size] = await countRanges(query, [ALL_TIME]);
    [from, to] = [from, to].map((position) => position < 0 ? Math.max(0, size + position) : position);
  }
  return await getter.present(await pageInTime(query, ALL_TIME, newestFirst(getter), from, to - from));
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
  const query = new Query(handle, "", {}, sourcesOf(unique.field));
  const rows = most === Infinity
    ? await allMatches(query, ALL_TIME, true)
    : await pageInTime(query, ALL_TIME, true, 0, most);
  return rows.map(({ item }) => valueIn(item, unique.field) as string | number);
}
