import { QueryError } from "../../../errors.ts";
import { checkOptions } from "../../../options.ts";
import { oneRange } from "../../../time/ranges.ts";
import type { Item } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { type FindOptions, type Listed, Listing } from "./find.ts";
import { FIND_OPTIONS, limitOf } from "./options.ts";
import { toWire } from "../../source/range.ts";
import { fetchPage } from "../run/page.ts";
import { fingerprint, readCursor, writeCursor } from "../result/cursor.ts";
import { Order } from "../language/order.ts";
import { explainNothing } from "../unfit_indexes.ts";

/** The options of `page`. */
export interface PageOptions<T = Item> extends Omit<FindOptions<T>, "offset" | "count"> {
  /** The `next` of the page before. Without it, the page is the first. */
  after?: string | null;
}

/** What `page` gives, given the options. */
export interface Paged<T = Item, O = unknown> {
  /** The items of this page. */
  items: Listed<T, O>[];
  /** What to pass as `after` for the next page, or `null` if this is the last. It is safe in a URL. */
  next: string | null;
}

const PAGE_OPTIONS = [...FIND_OPTIONS.filter((name) => name !== "offset" && name !== "count"), "after"];

export async function page(handle: Handle, terms: unknown, options: PageOptions = {}): Promise<unknown> {
  const caller = `${handle.baseKey}: page`;
  checkOptions(caller, options, PAGE_OPTIONS);
  const limit = limitOf(options.limit, 20, caller);
  if (limit === 0) throw new QueryError(`${caller}: limit must be 1 or more, found 0`);
  const listing = new Listing(handle, terms, options, caller);
  const { query, keys } = listing;
  const times = oneRange(options, caller);
  const [range, desc] = [toWire(times), options.desc ?? !times.start];
  const groups = query.terms.groups.toSorted((a, b) => a.field < b.field ? -1 : 1);
  const asked = fingerprint([
    handle.baseKey,
    groups,
    query.filter && options.filter,
    keys,
    range,
    desc,
    query.insertTs,
    ...options.search ? [options.search, options.searchFields ?? null] : [],
  ]);
  const cursor = (options.after ?? "") === "" ? undefined : readCursor(options.after, asked, keys.length, caller);
  query.now = cursor?.now;

  const wanted = { range, order: new Order(keys, desc), after: cursor?.place, skip: 0, limit };
  const { rows, next } = await fetchPage(query, wanted, true);
  const position = cursor?.position ?? 0;
  const now = range.some((bound) => typeof bound === "number") ? query.now : undefined;
  if (rows.length === 0) await explainNothing(query);
  handle.recorder?.found(handle.placement, query.terms.label, rows.length);
  return {
    items: await listing.present(rows, position),
    next: next ? writeCursor({ place: next, position: position + rows.length, now }, asked) : null,
  };
}
