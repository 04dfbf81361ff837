/** Recognises a field that only repeats the time. It would tell any two stretches of time apart, and say nothing. */
import { patternOf } from "../language/functions/pattern.ts";
import type { SampledItem } from "./sample.ts";

/** A date without a time of day, in a zone that is not known, can be this far from the item's time. */
const NEAR_MS = 40 * 3_600_000;
/** Times since 1970 are counted in seconds, milliseconds, microseconds or nanoseconds. */
const UNITS_PER_MS = [1e-3, 1, 1e3, 1e6];
/** With fewer values, a number that only rises is more likely a version than a counter. */
const FEWEST_STEPS = 20;

function spellsTime(value: unknown, ms: number): boolean {
  const isNear = (other: number): boolean => Math.abs(other - ms) < NEAR_MS;
  if (value instanceof Date) return isNear(value.getTime());
  const text = String(value);
  if (text.length > 40) return false;
  if (/^\d{9,}(\.\d+)?$/.test(text)) return UNITS_PER_MS.some((units) => isNear(Number(text) / units));
  if (/^\d{4}[-/]\d\d[-/]\d\d$/.test(text)) return isNear(Date.parse(text));
  // Logs spell the time of day in too many ways to read them all.
  return /\d:\d\d/.test(text) && !/\p{L}{2}/u.test(patternOf(text)!) && !/\d\.\d+\.\d+\.\d+:|(:\w\w){5}/.test(text);
}

/** Whether these values, which are in the order of time, are numbers that nearly always rise, as a line number does. */
function isCounter(values: unknown[]): boolean {
  if (!values.every((value) => typeof value === "number")) return false;
  const steps = values.slice(1).map((value, at) => value - values[at]);
  const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
  return rises >= FEWEST_STEPS && falls <= rises / 20;
}

export function repeatsTime(path: string, items: readonly SampledItem[]): boolean {
  const dated = items.filter(({ values }) => values.has(path)).sort((a, b) => a.time - b.time)
    .map(({ time, values }) => ({ ms: time / 1000, value: values.get(path)![0] }));
  const spelling = dated.filter(({ value, ms }) => spellsTime(value, ms)).length;
  return spelling >= 0.9 * dated.length || isCounter(dated.map(({ value }) => value));
}
