import { groupsOf, measureIn } from "./measure.ts";
import { abridged, type Shown } from "./values.ts";
import { numberIn, scopeOf, type View, viewIn } from "./view.ts";

const MOST_VALUES = 50;

/** A value, the number of matches that have it and, if one was asked for, their measure. */
export type Ranked<Value = unknown> = [value: Value, count: number, measure?: number | null];

/** How the values of a field are ranked. */
export interface Ranking {
  field: string;
  /** Without one, the commonest value is first. */
  measure?: string;
  /** With a measure, values that have fewer items than this are set aside. */
  least: number;
}

/** The parameter `least`. */
export const leastIn = (params: URLSearchParams): number => numberIn(params, "least", 1, 1_000_000_000);

/** One more value than is shown, which tells whether there are others. */
async function leading(view: View, { field, measure, least }: Ranking): Promise<Ranked[]> {
  const { collection, terms } = view;
  const limit = MOST_VALUES + 1;
  if (!measure && (await collection.definition()).indexFields?.includes(field)) {
    return await collection.countBy(field, terms, { ...scopeOf(view), limit });
  }
  // The lowest minimum comes first, since it is the one that the headline shows.
  const order = measure &&
    { sortBy: measure.startsWith("min(") ? "measured" : "-measured", having: `count:>=${least}` };
  const { groups } = await groupsOf(view, measure, { field, limit, ...order });
  return groups.map(({ value, count, measured }) => measure ? [value, count, measured] : [value, count]);
}

/** The first of all the field's values, and whether there are others. */
export async function rank(view: View, ranking: Ranking): Promise<{ values: Ranked[]; more: boolean }> {
  const found = await leading(view, ranking);
  return { values: found.slice(0, MOST_VALUES), more: found.length > MOST_VALUES };
}

/** The top values of `field` among the matches, and whether there are others. */
export async function top(params: URLSearchParams): Promise<{ values: Ranked<Shown>[]; more: boolean }> {
  const ranking = { field: params.get("field") ?? "", measure: measureIn(params), least: leastIn(params) };
  const { values, more } = await rank(await viewIn(params), ranking);
  return { values: values.map(([value, ...figures]) => [abridged(value), ...figures]), more };
}
