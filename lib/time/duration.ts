import { QueryError } from "../errors.ts";

export const DAY = 86_400_000;

const UNITS: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
];

/** The milliseconds in `1.5:hours`, `15m` and the like. */
export function parseDuration(
  text: string,
  what: string,
  Refusal: new (message: string) => Error = QueryError,
): number {
  const parts = typeof text === "string" ? /^(\d{1,12}(?:\.\d*)?|\.\d+) ?:? ?([a-zA-Z]+)$/.exec(text.trim()) : null;
  // Elsewhere a capital M means months, which must not quietly become minutes.
  const unit = parts && parts[2] !== "M" && UNITS.find(([names]) => names.test(parts[2].toLowerCase()));
  if (parts && unit) return Number(parts[1]) * unit[1];
  throw new Refusal(
    `${what}: cannot read ${JSON.stringify(text)} as a length of time. ` +
      `Write a number and one of seconds, minutes, hours, days or weeks, as in "15:min" or "2h"`,
  );
}
