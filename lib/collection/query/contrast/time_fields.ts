/** Recognises a field that only repeats the time. It would tell any two stretches of time apart, and say nothing. */
import { patternOf } from "../language/functions/pattern.ts";
import type { SampledItem } from "./sample.ts";

/** A date without a time of day, in a zone that is not known, can be this far from the item's time. */
const NEAR_MS = 40 * 3_600_000;
/** Times since 1970 are counted in seconds, milliseconds, microseconds or nanoseconds. */
const UNITS_PER_MS = [1e-3, 1, 1e3, 1e6];
/** With fewer values, a number that only rises is more likely a version than a counter. */
const FEWEST_STEPS = 20;

/** A value, with the time of its item. */
interface Dated<Value = unknown> {
  value: Value;
  ms: number;
}

function spellsTime({ value, ms }: Dated): boolean {
  const isNear = (other: number): boolean => Math.abs(other - ms) < NEAR_MS;
  if (value instanceof Date) return isNear(value.getTime());
  const text = String(value);
  if (text.length > 40) return false;
  if (/^\d{9,}(\.\d+)?$/.test(text)) return UNITS_PER_MS.some((units) => isNear(Number(text) / units));
  if (/\p{L}{2}/u.test(patternOf(text)!)) return false;
  if (/^\d{4}[-/]\d\d[-/]\d\d/.test(text)) return isNear(Date.parse(text.slice(0, 10)));
  // Logs spell the rest in too many ways to read them all. But zones differ by quarters of an hour, so the minutes tell.
  const minutes = /(?<!\d)\d\d?:(\d\d)/.exec(text)?.[1];
  return (Number(minutes) - new Date(ms).getUTCMinutes()) % 15 === 0;
}

/** Whether the values are whole numbers that nearly always rise with the time, as a line number does. */
function isCounter(dated: Dated[]): boolean {
  if (!dated.every(({ value }) => Number.isInteger(value))) return false;
  const sorted = (dated as Dated<number>[]).toSorted((a, b) => a.ms - b.ms || a.value - b.value);
  // Items that share a time have no order.
  const steps = sorted.slice(1).flatMap(({ ms, value }, at) => ms > sorted[at].ms ? value - sorted[at].value : []);
  const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
  return rises >= FEWEST_STEPS && falls <= rises / 20;
}

export function repeatsTime(path: string, items: readonly SampledItem[]): boolean {
  const dated = items.filter(({ values }) => values.has(path))
    .map(({ time, values }) => ({ ms: time / 1000, value: values.get(path)![0] }));
  return dated.filter(spellsTime).length >= 0.9 * dated.length || isCounter(dated);
}
