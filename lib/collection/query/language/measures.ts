/** Reads the measures of `aggregate`: `count`, `avg(ms)`, `p99.9(ms)`. */
import { QueryError } from "../../../errors.ts";
import { isPlainObject } from "../../../input/paths.ts";
import { didYouMean } from "../../../options.ts";
import { checkPath } from "../../columns/paths.ts";
import { conditionsIn, type Predicate } from "./condition.ts";
import { filterPredicate } from "./filter.ts";
import { namesIn, splitName } from "./lists.ts";

const KINDS = ["count", "distinct", "sum", "avg", "min", "max", "countIf", "share"] as const;
const FORMS = "The measures are count, count(f), distinct(f), sum(f), avg(f), min(f), max(f), median(f), " +
  "percentiles from p0(f) to p100(f), such as p95(ms) or p99.9(ms), countIf(filter) and share(filter)";
const OTHER_NAMES = new Map([["mean", "avg"], ["average", "avg"], ["total", "sum"], ["unique", "distinct"], [
  "uniq",
  "distinct",
]]);

/** Where a percentile lies, as two whole numbers: 95 of 100. The number 0.95 has no exact double. */
export type Rank = readonly [parts: number, whole: number];

export interface ParsedMeasure {
  /** Its key in a result. */
  name: string;
  kind: typeof KINDS[number] | "percentile";
  /** The field whose values it takes. The measures that count items have none. */
  field?: string;
  rank?: Rank;
  /** What `countIf` and `share` test each item for. */
  predicate?: Predicate;
  /** That filter as it was written. */
  filter?: string;
}

/** The fields that a measure reads. */
export function fieldsOfMeasure({ field, predicate }: ParsedMeasure): string[] {
  if (field !== undefined) return [field];
  return predicate ? conditionsIn(predicate).map(({ field }) => field) : [];
}

function parseMeasure(name: string, spelling: unknown, caller: string, zone?: string | null): ParsedMeasure {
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
  const kind = percent ? "percentile" : KINDS.find((kind) => kind.toLowerCase() === word);
  if (!kind) return refuse("is unknown", didYouMean(OTHER_NAMES.get(word) ?? word, [...KINDS, "median"]));
  if (kind === "countIf" || kind === "share") {
    const predicate = filterPredicate(field, `${caller}: ${kind}`, zone);
    return predicate ? { name, kind, predicate, filter: field } : refuse(`needs a filter, as in ${kind}(status:>=500)`);
  }
  if (!field) return refuse(`needs a field, as in ${word}(ms)`);
  if (field !== "_ts" || (kind !== "min" && kind !== "max")) checkPath(field, caller);
  if (!percent) return { name, kind, field };
  const [, whole, fraction = ""] = percent;
  const rank = [Number(whole + fraction), 100 * 10 ** fraction.length] as const;
  return rank[0] > rank[1] ? refuse("is over 100 per cent") : { name, kind, field, rank };
}

/** Times in the measures' filters are read in `zone`. */
export function parseMeasures(measures: unknown, caller: string, zone?: string | null): ParsedMeasure[] {
  const named = isPlainObject(measures)
    ? Object.entries(measures)
    : [...new Set(namesIn(measures, `${caller}: the list of measures`, '"count, avg(ms)"'))].map(splitName);
  if (named.length === 0) throw new QueryError(`${caller} needs a measure. ${FORMS}`);
  return named.map(([name, spelling]) => parseMeasure(name, spelling, caller, zone));
}
