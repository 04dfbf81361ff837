/** Reads the measures of `aggregate`: `count`, `avg(ms)`, `p99.9(ms)`. */
import { QueryError } from "../../../errors.ts";
import { isPlainObject } from "../../../input/paths.ts";
import { didYouMean } from "../../../options.ts";
import { checkPath } from "../../columns/paths.ts";
import { namesIn } from "./order.ts";

const KINDS = ["count", "distinct", "sum", "avg", "min", "max"] as const;
const FORMS = "The measures are count, count(f), distinct(f), sum(f), avg(f), min(f), max(f), median(f), " +
  "and percentiles from p0(f) to p100(f), such as p95(ms) or p99.9(ms)";
const OTHER_NAMES = new Map([["mean", "avg"], ["average", "avg"], ["total", "sum"], ["unique", "distinct"], [
  "uniq",
  "distinct",
]]);

/** A share as two whole numbers, since 0.95 has no exact double. */
export type Share = readonly [parts: number, whole: number];

export interface ParsedMeasure {
  /** Its key in a result. */
  name: string;
  kind: typeof KINDS[number] | "percentile";
  /** Only the count of items has none. */
  field?: string;
  share?: Share;
}

function parseMeasure(name: string, spelling: unknown, caller: string): ParsedMeasure {
  const refuse = (why: string, advice?: string): never => {
    throw new QueryError(
      `${caller}: the measure ${JSON.stringify(spelling)} ${why}. ${advice ? `${advice} ` : ""}${FORMS}`,
    );
  };
  const parts = typeof spelling === "string" && /^([^(]*)(?:\((.*)\))?$/s.exec(spelling.trim());
  if (!parts) return refuse("cannot be read");
  const [word, field] = [parts[1].trim().toLowerCase(), parts[2]?.trim()];
  if (word === "count" && (!field || field === "*")) return { name, kind: "count" };
  const percent = /^p(\d{1,3})(?:\.(\d{1,6}))?$/.exec(word === "median" ? "p50" : word);
  const kind = percent ? "percentile" : KINDS.find((kind) => kind === word);
  if (!kind) return refuse("is unknown", didYouMean(OTHER_NAMES.get(word) ?? word, [...KINDS, "median"]));
  if (!field) return refuse(`needs a field, as in ${word}(ms)`);
  checkPath(field, caller);
  if (!percent) return { name, kind, field };
  const [, whole, fraction = ""] = percent;
  const share = [Number(whole + fraction), 100 * 10 ** fraction.length] as const;
  return share[0] > share[1] ? refuse("is over 100 per cent") : { name, kind, field, share };
}

export function parseMeasures(measures: unknown, caller: string): ParsedMeasure[] {
  const named = isPlainObject(measures)
    ? Object.entries(measures)
    : [...new Set(namesIn(measures, `${caller}: the list of measures`, '"count, avg(ms)"'))].map((
      name,
    ) => [name, name]);
  if (named.length === 0) throw new QueryError(`${caller} needs a measure. ${FORMS}`);
  return named.map(([name, spelling]) => parseMeasure(name as string, spelling, caller));
}
