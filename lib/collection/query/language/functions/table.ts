/** The functions that a field can be written with. Each turns one value into another, or into `null`. */
import { numberOf } from "../condition.ts";
import { CALENDAR_PARTS, calendarPart } from "./calendar.ts";
import { durationOf } from "./duration.ts";
import { patternOf } from "./pattern.ts";
import { routeOf } from "./route.ts";
import { severityOf } from "./severity.ts";

export type ValueMapper = (value: unknown) => unknown;

/** What a function needs beside the value: the zone of the query, and the second argument of `bin`. */
interface Settings {
  zone?: string | null;
  width: number;
}

function binner(width: number): ValueMapper {
  // With a width such as 0.1, division leaves binary noise that would put 0.3 into the bin of 0.2.
  const tidy = (number: number): number => Number.isInteger(width) ? number : Number(number.toPrecision(15));
  return (value) => {
    const start = tidy(Math.floor(tidy(numberOf(value) / width)) * width);
    return Number.isFinite(start) ? start + 0 : null;
  };
}

/** For each name, what makes the function for one query. */
export const FUNCTIONS = {
  date: ({ zone }) => calendarPart("date", zone),
  month: ({ zone }) => calendarPart("month", zone),
  weekday: ({ zone }) => calendarPart("weekday", zone),
  hour: ({ zone }) => calendarPart("hour", zone),
  bin: ({ width }) => binner(width),
  route: () => routeOf,
  pattern: () => patternOf,
  duration: () => durationOf,
  severity: () => severityOf,
} satisfies Record<string, (settings: Settings) => ValueMapper>;

export type FunctionName = keyof typeof FUNCTIONS;

export const FUNCTION_NAMES: readonly string[] = Object.keys(FUNCTIONS);

/** Whether the function reads times, and so can be given `_ts`. */
export function readsTimes(name: FunctionName): boolean {
  return Object.hasOwn(CALENDAR_PARTS, name);
}
