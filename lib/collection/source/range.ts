/** Ranges of time in the form that storage takes. All times are microseconds since 1970. */
import type { Bound, TimeRange } from "../../time/ranges.ts";

/**
 * Each end is a time as `ZCOUNT` writes it (`"5"`, `"(5"`, `"-inf"`), or a number of microseconds before the query's
 * `now`. The end `"now"` moves on with the server's clock, so an item that is updated during a query stays inside.
 */
export type WireRange = [min: string | number, max: string | number];

export const ALL_TIME: WireRange = ["-inf", "+inf"];

export function toWire({ start, end }: TimeRange): WireRange {
  const encode = (bound: Bound): string | number => bound.ago ? bound.micros : String(bound.micros);
  return [start ? encode(start) : "-inf", end ? encode(end) : "+inf"];
}

/** The next whole microsecond in a direction. Beyond 2^53 they are further apart than 1. */
export function stepFrom(time: number, direction: 1 | -1): number {
  return Number.isFinite(time) ? time + direction * Math.max(1, Math.abs(time) * 2 ** -53 * 1.01) : time;
}

/** The first and the last time in a range. Numbers count back from `now`, and the end `"now"` becomes `latest`. */
export function timesOf(range: WireRange, now: number, latest = now): [first: number, last: number] {
  const [first, last] = range.map((bound, side) => {
    if (typeof bound === "number") return now - bound;
    if (bound === "now") return latest;
    const time = Number(bound.replace("(", "").replace("inf", "Infinity"));
    return bound[0] === "(" ? stepFrom(time, side === 0 ? 1 : -1) : time;
  });
  return [first, last];
}

/** The smallest range that holds all of these. A side that has both fixed and relative ends is left open. */
export function spanOf(ranges: readonly WireRange[]): WireRange {
  const [min, max] = ALL_TIME.map((open, side) => {
    const ends = ranges.map((range) => range[side]);
    if (ends.some((end) => typeof end !== typeof ends[0])) return open;
    const times = ranges.map((range) => timesOf(range, 0, Infinity)[side]);
    return ends[times.indexOf(side === 0 ? Math.min(...times) : Math.max(...times))];
  });
  return [min, max];
}
