import { bucketStarts } from "../../lib/internal.ts";
import { LimitError, QueryError } from "../../mod.ts";
import { durationsComparedAsText } from "../hints.ts";
import { type Group, groupsOf, measureIn } from "./measure.ts";
import { explainNothing, type Nothing } from "./nothing.ts";
import { type Series, split } from "./series.ts";
import { leastIn } from "./top.ts";
import { edgeOf, numberIn, scopeOf, type View, viewIn } from "./view.ts";

const [SECOND, MINUTE, HOUR, DAY, WEEK] = [1000, 60_000, 3_600_000, 86_400_000, 604_800_000];
const ROUND_SIZES = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((n) => n * unit)),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
];

/** The matches over time. Times are milliseconds. */
export interface Chart {
  /** The length of a bar. One that holds a change of clocks may be an hour off. */
  bucket: number;
  /** Where each bar starts, and then where the last one ends. The bars at both ends stop where the range does. */
  edges: number[];
  counts: number[];
  /** The `measure`, if one was asked for: of each bar, and of all the matches. */
  points?: (number | null)[];
  overall?: number | null;
  /** With `split`: a series for each of the field's first values, and whether it has others. */
  series?: Series[];
  others?: boolean;
  /** For a range that counts back from now: how many of the collection's items are older. */
  older?: number;
  /** Why the answer may not be the one that was meant: values were skipped, or durations compared as text. */
  notes: string[];
  /** Where a search matches nothing. */
  nothing?: Nothing;
}

/** The chart cannot be split by this field. The search and the filter are not to blame. */
export class SplitError extends Error {}

/** All time is that of the collection, not of the matches, so that the axis stays put while the terms change. */
async function bounded({ collection, time, limits }: View): Promise<[View["time"], span: number]> {
  if (limits) return [time, limits[1] - limits[0]];
  const [oldest, newest] = await Promise.all([edgeOf(collection, "oldest"), edgeOf(collection, "newest")]);
  const end = Math.min(newest ?? Date.now(), time.endTs ? Date.parse(time.endTs) : Infinity);
  const start = Math.min(oldest ?? end, end - MINUTE);
  return [{ start: new Date(start), end: new Date(end) }, end - start];
}

/** Bars of one day are kept up to twice the wanted number, since a month cannot be chosen from longer ones. */
function bucketFor(span: number, most: number): number {
  const size = ROUND_SIZES.find((size) => span / size <= most);
  return size ?? (span / DAY <= 2 * most ? DAY : Math.ceil(span / most / WEEK) * WEEK);
}

function edgesOf(starts: number[], bucket: number, { limits, time, zone }: View): number[] {
  const last = starts.at(-1)!;
  const end = bucketStarts(last * 1000, (last + 2 * bucket) * 1000, bucket, zone)[1] / 1000;
  if (!limits) return [...starts, end];
  // A range that counts back has no fixed end, and its start is given to the second.
  const [from, to] = time.end ? limits : [Math.floor(limits[0] / SECOND) * SECOND, end];
  const first = from < (starts[1] ?? end) ? Math.max(starts[0], from) : starts[0];
  return [first, ...starts.slice(1), Math.min(end, to)];
}

async function bars(view: View, bucket: string, measure?: string): Promise<Omit<Group, "value">[]> {
  if (measure) return (await groupsOf(view, measure, { bucket })).groups;
  const buckets = await view.collection.histogram(view.terms, { ...scopeOf(view), bucket });
  return buckets.map((each) => ({ ...each, measured: null }));
}

function blameSplit(error: unknown): never {
  throw error instanceof QueryError || error instanceof LimitError ? new SplitError(error.message) : error;
}

/** The matches in about `bars` buckets or fewer, of a round length, aligned in the zone `tz`. */
export async function chart(params: URLSearchParams): Promise<Chart> {
  const [most, measure, least] = [numberIn(params, "bars", 120, 500), measureIn(params), leastIn(params)];
  const asked = await viewIn(params);
  const [time, span] = await bounded(asked);
  const view = { ...asked, time };
  const bucket = bucketFor(span, most);
  const size = `${bucket / 1000}s`;
  const rows = await bars(view, size, measure);

  const starts = rows.map(({ start }) => Number(start));
  const edges = rows.length > 0 ? edgesOf(starts, bucket, view) : [];
  const notes = durationsComparedAsText([view.filter], view.search, (filter) => `\`${filter}\``);
  const chart: Chart = { bucket, edges, counts: rows.map(({ count }) => count), notes };
  if (!chart.counts.some(Boolean)) return { ...chart, nothing: await explainNothing(view) };
  if (measure) {
    const { groups: [all], skipped } = await groupsOf(view, measure);
    Object.assign(chart, { points: rows.map(({ measured }) => measured), overall: all.measured });
    if (skipped) notes.push(skipped);
  }
  if (view.limits && !params.has("from")) {
    chart.older = await view.collection.count("", { end: new Date(view.limits[0]) });
  }
  const field = params.get("split");
  return field ? { ...chart, ...await split(view, { field, measure, least }, size, starts).catch(blameSplit) } : chart;
}
