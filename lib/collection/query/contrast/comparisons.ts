/** Decides from the samples how each field is compared: by its values, its routes, its patterns or ranges. */
import { nameFault } from "../../item/item.ts";
import { durationOf } from "../language/functions/duration.ts";
import { patternOf } from "../language/functions/pattern.ts";
import { routeOf } from "../language/functions/route.ts";
import { edgesAmong } from "./round_numbers.ts";
import type { SampledItem } from "./sample.ts";
import type { Both } from "./sides.ts";
import { repeatsTime } from "./time_fields.ts";

/** Numbers with more values than this in the samples are compared by ranges. */
const FEW_VALUES = 20;
/** An object whose keys are ids has a path for each. Only the commonest paths are compared. */
const MOST_PATHS = 300;

/** One way to compare one field. */
export interface Comparison {
  /** The field that is counted, which may be computed from `path`. */
  field: string;
  path: string;
  /** For a route or a pattern: how a value of the path becomes one of the field. */
  generalise?: (value: unknown) => unknown;
  /** For numbers that are compared by ranges: where a range can start or end. */
  edges?: number[];
}

function call(name: string, path: string): string {
  return `${name}(${/^[\p{L}_@$][\p{L}\p{N}_@$.-]*$/u.test(path) ? path : `"${path.replace(/["\\]/g, "\\$&")}"`})`;
}

function distinct(values: readonly unknown[]): number {
  return new Set(values.map((value) => value instanceof Date ? value.getTime() : value)).size;
}

const hasWords = (value: unknown): boolean => typeof value === "string" && /\S\s+\S/.test(value);

function comparisonsOf(path: string, samples: Both<SampledItem[]>): Comparison[] {
  const sides = samples.map((items) => items.flatMap(({ values }) => values.get(path) ?? [null]));
  const present = sides.flat().filter((value) => value !== null);
  const mostly = (test: (value: unknown) => unknown): boolean => present.filter(test).length > present.length / 2;
  // If no value comes twice in the selection's sample, each is too rare to matter, and there may be millions to count.
  const byValue: Comparison[] = distinct(sides[1]) < sides[1].length ? [{ field: path, path }] : [];

  const byRanges = (field: string, numberOf: (value: unknown) => unknown): Comparison[] => {
    const numbers = sides.map((values) => values.map(numberOf).filter(Number.isFinite) as number[]);
    return [{ field, path, edges: edgesAmong(numbers) }];
  };
  const isList = samples.flat().some(({ lists }) => lists.has(path));
  if (distinct(present) > FEW_VALUES && !isList) {
    if (mostly(Number.isFinite)) return [...byValue, ...byRanges(path, (value) => value)];
    if (mostly((value) => durationOf(value) !== null)) return byRanges(call("duration", path), durationOf);
  }

  const [name, generalise] = mostly(routeOf) ? ["route", routeOf] : mostly(hasWords) ? ["pattern", patternOf] : [];
  // Routes and patterns add nothing unless they bring different texts together.
  if (!name || !generalise || distinct(present.map(generalise)) === distinct(present)) return byValue;
  return [...byValue, { field: call(name, path), path, generalise }];
}

/** The paths of the sampled items, the commonest first. */
function pathsIn(items: readonly SampledItem[]): string[] {
  const counts = new Map<string, number>();
  for (const { values } of items) for (const path of values.keys()) counts.set(path, (counts.get(path) ?? 0) + 1);
  return [...counts.keys()].filter((path) => !nameFault(path)).sort().sort((a, b) => counts.get(b)! - counts.get(a)!);
}

/** How to compare the fields that the caller has chosen, which are all that the samples have. */
export function compareChosen(samples: Both<SampledItem[]>): Comparison[] {
  return pathsIn(samples.flat()).slice(0, MOST_PATHS).flatMap((path) => comparisonsOf(path, samples));
}

/** How to compare every field but those that `isNamed` by the selection, and those that only repeat the time. */
export function compareAll(samples: Both<SampledItem[]>, isNamed: (path: string) => boolean): Comparison[] {
  const items = samples.flat();
  return pathsIn(items).slice(0, MOST_PATHS).filter((path) => !isNamed(path) && !repeatsTime(path, items))
    .flatMap((path) => comparisonsOf(path, samples));
}
