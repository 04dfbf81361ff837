import { QueryError } from "../../errors.ts";
import { checkOptions } from "../../options.ts";
import { oneRange, TIME_OPTIONS, type TimeOptions } from "../../time/ranges.ts";
import type { Item } from "../item/item.ts";
import { targetOf } from "../item/targets.ts";
import { fetchRows } from "../query/run/by_target.ts";
import type { FilterOption } from "../query/language/filter_types.ts";
import { limitOf } from "../query/api/options.ts";
import { Query } from "../query/query.ts";
import { ALL_TIME, toWire, type WireRange } from "../source/range.ts";
import type { Handle } from "../storage/handle.ts";
import { afterSteps, Refusal } from "../storage/refusals.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import type { Write } from "../storage/write_queue.ts";
import { deletePacked } from "./packed/delete.ts";
import { accepted, writeTo } from "./send.ts";
import { changeMatches, type Job, stepOf } from "./where.ts";

/** The options of `deleteWhere`. */
export interface DeleteWhereOptions<T = Item> extends FilterOption<T> {
  /** Take at most this many. */
  limit?: number | null;
  /** Take the newest first, rather than the oldest. */
  desc?: boolean;
  /** Order by the insertion time, rather than the last change. */
  insertTs?: boolean;
}

/** The options of `deleteTo`. Give `id`, `score` or `ts`; the item at that very place goes too. */
export interface DeleteToOptions {
  /** The last item to delete, by its id or unique value. */
  id?: string | number;
  /** The time, as a `Date` or a `utc_float`. Neighbours can share a `_ts`, so to stop at an item give its `id`. */
  score?: number | Date | null;
  /** The time, as `YYYY` to `YYYY-MM-DD HH:MM:SS.f` in `tz`, or ISO 8601 with an offset. */
  ts?: string;
  /** The IANA zone of `ts`. The default is the `admin_timezone` setting. */
  tz?: string | null;
  /** Go by the insertion time, rather than the last change. */
  insertTs?: boolean;
}

function removal(subject = ""): Write {
  return { shard: undefined, subject, options: "", parts: [], length: 0 };
}

export async function deleteItem(handle: Handle, id: string | number): Promise<boolean> {
  const write = removal(targetOf(handle.baseKey, id));
  const result = await handle.when("read", async () => {
    if (!handle.layout?.packed) return await writeTo(handle, SCRIPTS.delete, write);
    let deleted = "";
    await deletePacked(handle, [write.subject], (target) => deleted = target);
    return deleted;
  });
  return accepted(handle, result) !== "";
}

export async function deleteItems(handle: Handle, ids: readonly (string | number)[]): Promise<number> {
  for (const id of ids) targetOf(handle.baseKey, id);
  let deleted = 0;
  for (let at = 0, step; at < ids.length; at += step) {
    step = stepOf(handle);
    const results = await Promise.allSettled(ids.slice(at, at + step).map((id) => deleteItem(handle, id)));
    deleted += results.filter((result) => result.status === "fulfilled" && result.value).length;
    const error = results.find((result) => result.status === "rejected")?.reason;
    if (error) throw deleted > 0 ? afterSteps(error, `${handle.baseKey}: ${deleted} items were deleted`) : error;
  }
  return deleted;
}

/** Which items a write by query takes. `more` names its other options. */
export function whereJob(
  handle: Handle,
  method: string,
  terms: unknown,
  options: DeleteWhereOptions,
  more: readonly string[] = [],
): Pick<Job, "query" | "range" | "desc" | "limit"> {
  const caller = `${handle.baseKey}: ${method}`;
  checkOptions(caller, options, ["limit", "desc", "insertTs", "filter", ...more]);
  const limit = limitOf(options.limit, Infinity, caller);
  const query = new Query(handle, terms, options, []);
  if (query.terms.groups.length === 0 && !query.filter && limit === Infinity) {
    const all = method === "deleteWhere"
      ? "To delete everything, use clearKeyspace()"
      : "To update everything, give its size() as the limit";
    throw new QueryError(`${caller} needs terms or a limit, or else a filter. ${all}`);
  }
  return { query, range: ALL_TIME, desc: options.desc ?? false, limit };
}

export async function deleteWhere(handle: Handle, terms: unknown, options: DeleteWhereOptions = {}): Promise<number> {
  return await changeMatches({
    ...whereJob(handle, "deleteWhere", terms, options),
    script: SCRIPTS.delete,
    write: removal(),
  });
}

/** `deleteWhere` inside a time range, for `rh`. `onDone` hears of each item. */
export async function deleteWithin(
  handle: Handle,
  terms: string,
  options: DeleteWhereOptions & TimeOptions,
  onDone: () => void,
): Promise<number> {
  const job = whereJob(handle, "deleteWhere", terms, options, TIME_OPTIONS);
  const range = toWire(oneRange(options, handle.baseKey));
  return await changeMatches({ ...job, range, script: SCRIPTS.delete, write: removal(), onDone });
}

export async function deleteTo(handle: Handle, options: DeleteToOptions = {}): Promise<number> {
  const caller = `${handle.baseKey}: deleteTo`;
  checkOptions(caller, options, ["id", "score", "ts", "tz", "insertTs"]);
  const query = new Query(handle, "", options, []);
  const deleteIn = (range: WireRange, lastId?: number): Promise<number> =>
    changeMatches({ query, range, desc: false, limit: Infinity, lastId, script: SCRIPTS.delete, write: removal() });
  const range = oneRange({ end: options.score, endTs: options.ts, tsTz: options.tz }, caller);
  if ((options.id === undefined) === !range.end) {
    throw new QueryError(`${caller} needs a time or an item: give score or ts, or else id`);
  }
  if (range.end) return await deleteIn(toWire(range));

  const target = targetOf(handle.baseKey, options.id!);
  const [last] = await fetchRows(handle, [target], options.insertTs ? "in" : "ts", []);
  if (!last) throw new Refusal(["not_found", target]).toError(handle.baseKey);
  // Items with equal times go by id.
  return await deleteIn(["-inf", `(${last.score}`]) + await deleteIn([String(last.score), String(last.score)], last.id);
}
