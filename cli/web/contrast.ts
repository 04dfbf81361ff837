/** What is different about a stretch of the chart or of a distribution. */
import { contrast as compare, handleOf } from "../../lib/internal.ts";
import type { ContrastSelection } from "../../mod.ts";
import { abridged, type Shown } from "./values.ts";
import { scopeOf, type View, viewIn } from "./view.ts";

const MOST_ROWS = 8;

export interface Differences {
  /** Each has either a `value` or a `range` of numbers. */
  rows: { field: string; value?: Shown; range?: number[]; count: number; share: number; otherShare: number }[];
  /** How many items each side has. */
  selected: number;
  others: number;
}

/** The zoom is compared with the range that it was made in, or with all time if it reaches outside that. */
async function aroundZoom(params: URLSearchParams, { limits }: View): Promise<View> {
  const wider = new URLSearchParams(params);
  for (const name of ["from", "to"]) wider.delete(name);
  const view = await viewIn(wider);
  if (!view.limits || (limits && limits[0] >= view.limits[0] - 1000)) return view;
  wider.set("range", "all");
  return await viewIn(wider);
}

/** The items that pass the filter `selection` against the rest of the view; or without one, the zoom against the rest. */
export async function contrast(params: URLSearchParams): Promise<Differences> {
  const [shown, filter] = [await viewIn(params), params.get("selection")];
  const [selection, view]: [ContrastSelection, View] = filter
    ? [{ filter }, shown]
    : [shown.time, await aroundZoom(params, shown)];
  const options = { ...scopeOf(view), limit: MOST_ROWS };
  const { rows, ...sides } = await compare(handleOf(view.collection), selection, view.terms, options);
  return {
    ...sides,
    rows: rows.map(({ value, filter: _, ...row }) => {
      const isRange = typeof value === "object" && value !== null && "gte" in value;
      return isRange ? { ...row, range: [value.gte, value.lt] } : { ...row, value: abridged(value) };
    }),
  };
}
