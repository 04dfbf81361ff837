/** The chart, split by the values of a field. */
import { encodeValue } from "../../lib/internal.ts";
import { literal, termsIn } from "./filter.ts";
import { groupsOf } from "./measure.ts";
import { rank, type Ranking } from "./top.ts";
import { abridged, type Shown } from "./values.ts";
import type { View } from "./view.ts";

const MOST_SERIES = 7;

/** One value's part of the chart, with a point for each bar. */
export interface Series {
  value: Shown;
  points: (number | null)[];
}

/** The filter that spares `aggregate` the groups of all other values, where one can be written. */
function narrowed(filter: string, field: string, values: unknown[]): string {
  // Beside another condition on the same field, these would widen the filter.
  if (termsIn(filter).some((term) => term.field === field)) return filter;
  if (values.some((value) => typeof value === "object" && value !== null)) return filter;
  const terms = values.map((value) => `${literal(field)}:${typeof value === "string" ? literal(value) : value}`);
  return [filter, ...terms].join();
}

/** The first values of the field's card, over the bars that begin at `starts`, and whether others were left out. */
export async function split(
  view: View,
  ranking: Ranking,
  bucket: string,
  starts: number[],
): Promise<{ series: Series[]; others: boolean }> {
  const { field, measure, least } = ranking;
  const { values: ranked } = await rank(view, ranking);
  const values = ranked.slice(0, MOST_SERIES).map(([value]) => value);
  const others = ranked.length > values.length || (measure !== undefined && least > 1);
  const filter = others ? narrowed(view.filter, field, values) : view.filter;
  const { groups } = await groupsOf(view, measure, { field, bucket, filter });

  const series = new Map(values.map((value): [string, Series] => {
    return [encodeValue(value), { value: abridged(value), points: starts.map(() => measure ? null : 0) }];
  }));
  const barAt = new Map(starts.map((start, bar) => [start, bar]));
  for (const { value, start, count, measured } of groups) {
    const [points, bar] = [series.get(encodeValue(value))?.points, barAt.get(Number(start))];
    if (points && bar !== undefined) points[bar] = measure ? measured : count;
  }
  return { series: [...series.values()], others };
}
