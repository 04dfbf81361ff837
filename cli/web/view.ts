/** From the parameters of a request to the arguments of a query. */
import { parseDuration, splitBaseKey } from "../../lib/internal.ts";
import { Temporal } from "../../lib/runtime/temporal.ts";
import { Collection, ValidationError } from "../../mod.ts";
import { quoted } from "../output/words.ts";
import { divide } from "./filter.ts";

const INSTANT = /^[1-3]\d{3}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,6})?)?Z$/;

/** The option that makes `_ts` exact, which as a number it is not. It is the same in every zone. */
export const EXACT_TIME = { tsFmt: "%s %f" } as const;

/** The `_ts` of an item that was read with `EXACT_TIME`, in ISO 8601 with microseconds. */
export function instantOf(ts: unknown): string {
  const [seconds, micros] = String(ts).split(" ");
  return new Date(Number(seconds) * 1000).toISOString().replace("000Z", `${micros}Z`);
}

/** What the page is looking at. */
export interface View {
  collection: Collection;
  terms: string;
  filter: string;
  search: string;
  /** The zone of the bars, of times in the filter and the search, and of fields such as `hour(_ts)`. */
  zone: string;
  /** The range as options of a query. It is empty for all time. */
  time: { since?: string; start?: Date; end?: Date; endTs?: string };
  /** Where the range starts and where the time after it starts, in milliseconds, unless it is all time. */
  limits?: [from: number, to: number];
}

/** The options with which a query finds the view's items. */
export function scopeOf(view: View): View["time"] & { filter: string; search: string; tsTz: string } {
  return { ...view.time, filter: view.filter, search: view.search, tsTz: view.zone };
}

/** The error for a parameter that makes no sense. */
export function refusal(params: URLSearchParams, name: string, expected: string): ValidationError {
  return new ValidationError(`"${name}" should be ${expected}, found ${quoted(params.get(name) ?? "")}`);
}

/** A parameter that is a UTC time in ISO 8601. */
export function instantIn(params: URLSearchParams, name: string): string {
  const text = params.get(name) ?? "";
  // A Date takes 30 February for a day in March.
  if (INSTANT.test(text) && new Date(text).toJSON()?.startsWith(text.slice(0, 16))) return text;
  throw refusal(params, name, "a time such as 2024-03-14T09:30:00Z");
}

/** A parameter that is a whole number from 1 to `most`. */
export function numberIn(params: URLSearchParams, name: string, fallback: number, most: number): number {
  const number = Number(params.get(name) ?? fallback);
  if (Number.isInteger(number) && number >= 1 && number <= most) return number;
  throw refusal(params, name, `a whole number from 1 to ${most}`);
}

/** The parameter `tz`. */
export function zoneIn(params: URLSearchParams): string {
  try {
    return Temporal.Now.zonedDateTimeISO(params.get("tz") ?? "UTC").timeZoneId;
  } catch {
    throw refusal(params, "tz", "a time zone such as Europe/Paris");
  }
}

/**
 * `asof` leaves out all later items, unless the cursor `after` fixes the place. `paused` is the moment from which a
 * paused page counts its range back.
 */
function rangeIn(params: URLSearchParams): Pick<View, "time" | "limits"> {
  const cutoff = params.has("asof") && !params.has("after") ? { endTs: instantIn(params, "asof") } : undefined;
  if (params.has("from") || params.has("to")) {
    const [from, to] = ["from", "to"].map((name) => Date.parse(instantIn(params, name)));
    if (to <= from) throw refusal(params, "to", 'later than "from"');
    // `to` is where the next bar starts, and the end of a query is inclusive.
    const end = cutoff && Date.parse(cutoff.endTs) < to ? cutoff : { end: new Date(to - 1) };
    return { time: { start: new Date(from), ...end }, limits: [from, to] };
  }
  const range = params.get("range") ?? "all";
  if (range === "all") return { time: { ...cutoff } };
  if (!/^[1-9]\d{0,3}[smhd]$/.test(range)) throw refusal(params, "range", "all, or a length such as 15m, 6h or 7d");
  const now = params.has("paused") ? Date.parse(instantIn(params, "paused")) : Date.now();
  const from = now - parseDuration(range, "range");
  const start = params.has("paused") ? { start: new Date(from) } : { since: range };
  return { time: { ...start, ...cutoff }, limits: [from, now] };
}

/** The collection that `c` names, opened so that reading it stores nothing: no statistics, no copies of columns. */
export async function collectionIn(params: URLSearchParams): Promise<Collection> {
  const key = params.get("c") ?? "";
  if (!/^[^:]+:./s.test(key)) throw refusal(params, "c", "a collection's namespace:name");
  const [namespace, name] = splitBaseKey(key);
  await Collection.getModel(key, { stats: false });
  return new Collection(namespace, name, { stats: false, cache: false });
}

/** Reads `c`, the terms `q`, the `filter`, the `search`, `tz`, and `range` or else `from` and `to`. */
export async function viewIn(params: URLSearchParams): Promise<View> {
  const [range, zone, collection] = [rangeIn(params), zoneIn(params), await collectionIn(params)];
  const { terms, filter } = await divide(collection, params.get("filter") ?? "");
  const search = params.get("search") ?? "";
  return { ...range, zone, collection, search, terms: [params.get("q"), terms].filter(Boolean).join(), filter };
}

/** Reads `sort`: a field, or `_ts` for the time, with `-` in front for descending. Ties go newest first. */
export function orderIn(params: URLSearchParams): { desc: boolean; sortBy?: string[] } {
  const sort = params.get("sort") || "-_ts";
  return /^-?_ts$/.test(sort) ? { desc: sort[0] === "-" } : { desc: true, sortBy: [sort] };
}

/** The time of the newest or the oldest item, in milliseconds since 1970. */
export async function edgeOf(collection: Collection, edge: "newest" | "oldest"): Promise<number | null> {
  const [item] = await collection.find("", { ...EXACT_TIME, limit: 1, desc: edge === "newest", allFields: false });
  return item ? Date.parse(instantOf(item._ts)) : null;
}
