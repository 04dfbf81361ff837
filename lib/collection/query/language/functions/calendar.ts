/** The functions `date`, `month`, `weekday` and `hour`, which read a time on the clocks of one zone. */
import { Temporal } from "../../../../runtime/temporal.ts";
import { timestampSpan } from "../../../../time/timestamp.ts";
import { zoneOr } from "../../../../time/zone.ts";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** The range of a `Date`, less a day for the zone's offset. */
const LATEST = 8.64e15 - DAY;

/** A stretch of time in which a zone keeps one offset from UTC. All three are in milliseconds. */
interface Period {
  from: number;
  to: number;
  offset: number;
}

/** Asking `Temporal` about every item would be slow, so this asks once for each period between changes of clocks. */
class Clock {
  readonly #periods: Period[] = [];
  #last: Period = { from: 0, to: 0, offset: 0 };

  constructor(readonly zone: string) {}

  #findPeriod(time: number): Period {
    const known = this.#periods.find(({ from, to }) => from <= time && time < to);
    if (known) return known;
    const zoned = Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(this.zone);
    // The previous change is looked for from just after `time`, which may itself be the instant of a change.
    const from = zoned.add({ nanoseconds: 1 }).getTimeZoneTransition("previous")?.epochMilliseconds ?? -Infinity;
    const to = zoned.getTimeZoneTransition("next")?.epochMilliseconds ?? Infinity;
    const period = { from, to, offset: zoned.offsetNanoseconds / 1e6 };
    if (this.#periods.length < 1000) this.#periods.push(period);
    return period;
  }

  /** The time that the zone's clocks show, as if that were a time in UTC. */
  local(time: number): number {
    if (time < this.#last.from || time >= this.#last.to) this.#last = this.#findPeriod(time);
    return time + this.#last.offset;
  }
}

/** Milliseconds since 1970 for a `Date`, or for text that has at least a year and a month. Otherwise `NaN`. */
function timeOf(value: unknown, zone: string): number {
  if (value instanceof Date) return value.getTime();
  if (typeof value !== "string" || value.length > 60 || !/^\s*\d{4}[-/]\d/.test(value)) return NaN;
  // Tables often write `2024/03/14`, and logs a comma before the fraction of a second.
  const text = value.replaceAll("/", "-").replace(",", ".");
  try {
    return Math.floor(timestampSpan(text, zone, "")[0] / 1000);
  } catch {
    return NaN;
  }
}

/** Each part of a local time. */
export const CALENDAR_PARTS = {
  date: (local: Date): string => local.toISOString().split("T")[0],
  month: (local: Date): number => local.getUTCMonth() + 1,
  weekday: (local: Date): number => local.getUTCDay() || 7,
  hour: (local: Date): number => local.getUTCHours(),
};

/** Gives the function that finds this part of a time in the zone, or `null` for a value that is no time. */
export function calendarPart(name: keyof typeof CALENDAR_PARTS, zone?: string | null): (value: unknown) => unknown {
  const clock = new Clock(zoneOr(zone));
  // Neighbouring items are mostly in the same hour, and so have the same answer.
  let [lastHour, lastAnswer]: [number, unknown] = [NaN, null];
  return (value) => {
    const time = timeOf(value, clock.zone);
    if (!(Math.abs(time) <= LATEST)) return null;
    const hour = Math.floor(clock.local(time) / HOUR);
    if (hour !== lastHour) [lastHour, lastAnswer] = [hour, CALENDAR_PARTS[name](new Date(hour * HOUR))];
    return lastAnswer;
  };
}
