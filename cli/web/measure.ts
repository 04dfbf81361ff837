/** The measure that the page shows beside the number of items. */
import { aggregateReport, handleOf, parseField, parseMeasures } from "../../lib/internal.ts";
import { type AggregateOptions, QueryError } from "../../mod.ts";
import { adviceOnSkipped } from "../hints.ts";
import { refusal, scopeOf, type View } from "./view.ts";

/** A group of items. It has a `start` if it is a bar, and a `value` if the items were grouped by a field. */
export interface Group {
  start: Date;
  value: unknown;
  count: number;
  /** `null` where there is none that can be drawn. */
  measured: number | null;
}

/** The parameter `measure`, unless it is the count of items. */
export function measureIn(params: URLSearchParams): string | undefined {
  const measure = params.get("measure") || "count";
  if (measure === "count") return undefined;
  try {
    parseMeasures({ measure }, "");
    return measure;
  } catch {
    throw refusal(params, "measure", "count, or a measure such as avg(ms), distinct(user) or share(status:>=500)");
  }
}

/** Refuses a `measure` or a `field` that the user has typed, and says why. */
export function check(params: URLSearchParams): null {
  if (params.has("measure")) parseMeasures({ measure: params.get("measure") }, "aggregate");
  const { fault } = parseField(params.get("field") ?? "");
  if (fault) throw new QueryError(fault);
  return null;
}

/** The view's items in groups, and a note if the measure has skipped values. `field` groups them by its values. */
export async function groupsOf(
  view: View,
  measure: string | undefined,
  { field, ...options }: AggregateOptions & { field?: string } = {},
): Promise<{ groups: Group[]; skipped?: string }> {
  const measures = { count: "count", ...measure && { measured: measure } };
  // The key gets a name of its own, since a field may well be called `start` or `count`.
  const by = field === undefined ? [] : [`value=${field}`];
  const report = await aggregateReport(handleOf(view.collection), measures, view.terms, {
    ...scopeOf(view),
    ...options,
    by,
  });
  const groups = report.rows.map((row) => ({ ...row, measured: Number.isFinite(row.measured) ? row.measured : null }));
  return { groups: groups as Group[], skipped: report.skipped.map(adviceOnSkipped)[0] };
}
