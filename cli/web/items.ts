/** The table of the matches. */
import { valueAtPath } from "../../lib/input/paths.ts";
import { parseSearch, pathsOfField, termsOfSearch } from "../../lib/internal.ts";
import { type Item, QueryError } from "../../mod.ts";
import { messageAmong, namesOf, usualColumns } from "./columns.ts";
import { termsIn } from "./filter.ts";
import { Marker } from "./marks.ts";
import type { Shown } from "./values.ts";
import { EXACT_TIME, instantOf, numberIn, orderIn, refusal, scopeOf, type View, viewIn } from "./view.ts";

const PAGE_SIZE = 20;

/** A page of the matches. A cell is `null` where the item lacks the field. */
export interface Page {
  columns: string[];
  /** All the fields that these items have, and the one that is a log's message. */
  names: string[];
  message?: string;
  rows: { id: string; ts: string; cells: (Shown | null)[] }[];
  /** How many matches come before it, and how many a page has. */
  offset: number;
  size: number;
  more: boolean;
  /** The cursor of the next page, unless this one was asked for by its number. */
  next?: string | null;
  /** The parameters with which later questions see the collection as this page did. */
  moment: { paused: string; asof: string };
}

/** The page that follows the cursor `after`, or else the one with the number `page`. */
async function matches(view: View, params: URLSearchParams): Promise<Pick<Page, "more" | "next"> & { items: Item[] }> {
  const { collection, terms } = view;
  const offset = (numberIn(params, "page", 1, 1_000_000) - 1) * PAGE_SIZE;
  const options = { ...scopeOf(view), ...EXACT_TIME, ...orderIn(params) };
  if (offset > 0 || (params.has("asof") && !params.has("after"))) {
    const found = await collection.find(terms, { ...options, offset, limit: PAGE_SIZE + 1 });
    return { items: found.slice(0, PAGE_SIZE), more: found.length > PAGE_SIZE };
  }
  try {
    const page = await collection.page(terms, { ...options, after: params.get("after"), limit: PAGE_SIZE });
    return { ...page, more: page.next !== null };
  } catch (error) {
    const isCursor = error instanceof QueryError && error.message.includes(": page: the cursor ");
    throw isCursor ? refusal(params, "after", "the mark of a page of this very view") : error;
  }
}

/** The fields that the view searches or sorts by. */
function fieldsInUse(params: URLSearchParams): string[] {
  const sorted = orderIn(params).sortBy?.map((key) => key.replace(/^[-+]/, "")) ?? [];
  const terms = [...termsOfSearch(parseSearch(params.get("search") ?? "")), ...termsIn(params.get("filter") ?? "")];
  return [...terms.flatMap(({ field }) => field ?? []), ...sorted].flatMap(pathsOfField);
}

/** A page of the table, with a column for each `col` if any is given. */
export async function items(params: URLSearchParams): Promise<Page> {
  const view = await viewIn(params);
  const now = new Date().toISOString().replace("Z", "000Z");
  const { items: found, ...rest } = await matches(view, params);
  const definition = await view.collection.definition();
  const page = found.map(({ _id, _ts, _pos, ...fields }) => {
    const ts = instantOf(_ts);
    return { id: String(_id), ts, time: Date.parse(ts), fields };
  });
  const names = namesOf(page, definition);
  const isPresent = (name: string): boolean => page.some(({ fields }) => valueAtPath(fields, name) !== undefined);
  const marker = new Marker(view.search);
  const hasMatch = (name: string): boolean =>
    page.some(({ fields }) => Object.hasOwn(fields, name) && marker.brief(fields[name], name).marks);
  const searched = view.search ? names.filter(hasMatch) : [];
  const columns = params.has("col")
    ? params.getAll("col").filter(Boolean)
    : usualColumns(page, definition, [...fieldsInUse(params).filter(isPresent), ...searched]);
  const rows = page.map(({ id, ts, fields }) => {
    const values = columns.map((name) => valueAtPath(fields, name));
    return { id, ts, cells: values.map((value, at) => value === undefined ? null : marker.brief(value, columns[at])) };
  });
  // A row can be later than `now`: it was written during the query, or by a clock that is ahead.
  const moment = { paused: now, asof: [now, ...page.map(({ ts }) => ts)].sort().at(-1)! };
  const offset = Number(found[0]?._pos ?? 0);
  return { columns, names, message: messageAmong(names), rows, offset, size: PAGE_SIZE, moment, ...rest };
}
