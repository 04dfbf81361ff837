/**
 * What is different about some items, compared with the others? It takes two passes. The first samples both sides, to
 * learn the fields and how to compare them. The second counts every item.
 */
import { checkOptions } from "../../../options.ts";
import { oneRange, TIME_OPTIONS, type TimeOptions } from "../../../time/ranges.ts";
import { checkPath } from "../../columns/paths.ts";
import type { Item } from "../../item/item.ts";
import { toWire } from "../../source/range.ts";
import type { Handle } from "../../storage/handle.ts";
import { compareAll, compareChosen } from "../contrast/comparisons.ts";
import { findings } from "../contrast/findings.ts";
import { sample } from "../contrast/sample.ts";
import { Sides } from "../contrast/sides.ts";
import type { FilterOption } from "../language/filter_types.ts";
import { namesIn } from "../language/lists.ts";
import { Query } from "../query.ts";
import type { CountOptions } from "./count.ts";
import { FILTER_OPTIONS, limitOf } from "./options.ts";

/** The items that `contrast` compares with the others: those that pass its filter and its search, in its time range. */
export interface ContrastSelection<T = Item> extends TimeOptions, FilterOption<T> {}

/** The options of `contrast`. Those of `count` choose the items that the selection divides in two. */
export interface ContrastOptions<T = Item> extends CountOptions<T> {
  /** The fields to compare, which may be paths or computed. The default is all that the selection does not name. */
  fields?: string | readonly string[] | null;
  /** How many rows to give. The default is 10, and `null` gives all. */
  limit?: number | null;
}

/** The value of a row of `contrast`: a value of the field, or a range of its numbers. */
export type ContrastValue = string | number | bigint | boolean | Date | null | { gte: number; lt: number };

/** A value that is commoner in the selection than among the other items. */
export interface Difference {
  /** A field or a path, or else its `route(…)`, `pattern(…)` or `duration(…)`. */
  field: string;
  /** The value. It is `null` for the items that lack the field. */
  value: ContrastValue;
  /** How many of the selected items have it. */
  count: number;
  /** Their part of the selection, from 0 to 1. */
  share: number;
  /** The part of the other items that have it. */
  otherShare: number;
  /** The filter that finds the items with this value. */
  filter: Record<string, ContrastValue>;
}

/** The rows of `contrast`, with the number of items on each side. */
export interface Contrast {
  rows: Difference[];
  selected: number;
  others: number;
}

const CONTRAST_OPTIONS = [...TIME_OPTIONS, "insertTs", ...FILTER_OPTIONS, "fields", "limit"];

export async function contrast(
  handle: Handle,
  selection: unknown,
  terms: unknown,
  options: ContrastOptions = {},
): Promise<Contrast> {
  const caller = `${handle.baseKey}: contrast`;
  checkOptions(caller, options, CONTRAST_OPTIONS);
  const limit = limitOf(options.limit, 10, caller);
  const chosen = namesIn(options.fields, `${caller}: fields`, '"region, version"');
  for (const field of chosen) checkPath(field, `${caller}: fields`);
  const query = new Query(handle, terms, options, []);
  const sides = new Sides(query, toWire(oneRange(options, caller)), selection, caller);

  const { best, totals: [others, selected] } = await query.run(async () => {
    const samples = await sample(sides, chosen.length > 0 ? chosen : undefined);
    const comparisons = chosen.length > 0 ? compareChosen(samples) : compareAll(samples, (path) => sides.names(path));
    return await findings(sides, comparisons, limit, caller);
  });
  const rows = best.map(({ comparison: { field }, counts, ...finding }) => {
    const [value, count] = [finding.value as ContrastValue, counts[1]];
    return { field, value, count, share: count / selected, otherShare: counts[0] / others, filter: { [field]: value } };
  });
  return { rows, selected, others };
}
