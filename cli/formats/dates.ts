import { ValidationError } from "../../lib/errors.ts";
import { quoted } from "../output/words.ts";
import { DISORDER, type FromWall, zoneReader } from "./time_zones.ts";

/** The orders in which a date of three numbers is written. */
export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = typeof DATE_ORDERS[number];

/** What a time that is one number counts: seconds to nanoseconds since 1970, a spreadsheet's days, or `YYYYMMDD`. */
export const TIME_UNITS = ["s", "ms", "us", "ns", "excel", "digits"] as const;
export type TimeUnit = typeof TIME_UNITS[number];

/** How to read the times of one column. */
export interface DateStyle {
  zone: string;
  order?: DateOrder;
  unit?: TimeUnit;
  /** The year of the first time that names none. */
  year?: number;
  /** Without `year`, the instant that no such time is after. The default is now. */
  latest?: () => number;
  /** Whether the times come in order, as a log's do. That shows when a repeated hour is on its second pass. */
  isInOrder?: boolean;
  /** For times of day without a date: the milliseconds from the first to the last, if all have been seen. */
  span?: number;
  /** Hears of each guess that could be wrong, as a sentence. */
  onGuess?: (note: string) => void;
}

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** A log from another zone can seem to be ahead of its own file by this much. */
const ZONE_SLACK = 14 * HOUR;
const EXCEL_DAYS_TO_1970 = 25_569;
const PER_MILLISECOND = { s: 1e-3, ms: 1, us: 1e3, ns: 1e6 };
const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAYS = "sun mon tue wed thu fri sat".split(" ");

/** A time that is a single number. */
export const BARE_NUMBER = /^-?\d+(?:[.,]\d+)?$/;
/** `YYYY`, or `YYYYMMDD` with as much of `HHMMSS.f` as there is. */
export const DIGITS = /^((?:1[5-9]|20)\d\d)(?:(\d\d)(\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?)?)?$/;
/** The start of a date of three numbers that does not begin with a four-digit year. */
export const THREE_NUMBERS = /^\[?(?:[a-z]{3,9},? +)?(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/i;

/** A time of day without a date, as Logback writes by default. */
export const CLOCK_ONLY = /^(\d\d):(\d\d):(\d\d)(?:[.,](\d+))?$/;
/** A time cut into what stands before its seconds, and what stands after them and their fraction. */
const AROUND_SECONDS = /^(.*?\d:\d\d:)[0-5]\d(?:[.,]\d+)?(?![\d:])(.*)$/;

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK =
  /(?:(?:t|,? (?:at |@ |- )?|[:_])(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\b\.?)? ?([-+a-z([].*)?)?$/;
const withClock = (date: RegExp): RegExp => new RegExp(date.source + CLOCK.source);
const YEAR_LAST = withClock(/^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)/);
/** Each spelling, with the groups that hold its year, month and day. An empty group is a part that it lacks. */
const SPELLINGS: [RegExp, number[]][] = [
  [withClock(/^(\d{4})[-/.](\d\d?|[a-z]{3,9})(?:[-/.](\d\d?))?/), [1, 2, 3]],
  // These come first so that the hour of `Mar 14 09:15:01` is not taken for a year.
  [withClock(/^()([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?(?=,? (?:at )?\d\d?:)/), [1, 2, 3]],
  [withClock(/^()(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?(?=,? (?:at )?\d\d?:)/), [1, 3, 2]],
  [withClock(/^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)/), [3, 2, 1]],
  [withClock(/^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4}|\d\d)/), [3, 1, 2]],
  [/^([a-z]{3,9})\.?,?[-/ ](\d{4})()$/, [2, 1, 3]],
];
const ORDERED = { dmy: [3, 2, 1], mdy: [3, 1, 2], ymd: [1, 2, 3] };

/** Year, month and day, then the groups of `CLOCK`, of which the last names the zone. */
type Parts = (string | undefined)[];

function split(text: string, order: DateOrder | undefined): Parts | undefined {
  // `date` and `ctime` put the year last; ISO 8601's basic form has no separators.
  const tidy = text.replace(/^([a-z]{3} \d\d?) (\d\d:.*) (\d{4})$/, "$1 $3 $2")
    .replace(/^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)/, "$1-$2-$3t$4:$5:$6");
  for (
    const [pattern, [year, month, day]] of order ? [...SPELLINGS, [YEAR_LAST, ORDERED[order]] as const] : SPELLINGS
  ) {
    const match = pattern.exec(tidy);
    if (match) return [match[year], match[month], match[day] || undefined, ...match.slice(4)];
  }
}

const monthOf = (text: string): number =>
  /\d/.test(text) ? Number(text) - 1 : MONTHS.findIndex((name) => name.startsWith(text));

/** The milliseconds that the parts would be in UTC, or NaN if the calendar or the clock has no such time. */
export function wallTime([y = "", m = "1", d = "1", h = "0", min = "0", s = "0", fraction = "", half]: Parts): number {
  // As POSIX reads a year of two digits.
  const year = y.length > 2 ? Number(y) : Number(y) + (Number(y) < 69 ? 2000 : 1900);
  const month = monthOf(m);
  const hour = half ? Number(h) % 12 + (half === "p" ? 12 : 0) : Number(h);
  if (year < 100 || Number(h) > (half ? 12 : 23) || Number(min) > 59 || Number(s) > 59) return NaN;
  const milliseconds = Number(fraction.padEnd(3, "0").slice(0, 3));
  const time = Date.UTC(year, month, Number(d), hour, Number(min), Number(s), milliseconds);
  return new Date(time).getUTCMonth() === month ? time : NaN;
}

/** Dates the times that name no year, which it must be given in the file's order. `inYear` is NaN for no such day. */
function yearGuesser({ year, latest = Date.now, onGuess }: DateStyle): (
  month: number,
  inYear: (year: number) => number,
) => number {
  let [current, lastMonth] = [year, -1];
  return (month, inYear) => {
    if (current !== undefined) {
      if (lastMonth >= 10 && month >= 0 && month <= 1) current++;
      // Around midnight, a late line of the old year can follow the first of the new.
      else if (lastMonth === 0 && month === 11 && current > year!) current--;
      lastMonth = month;
      if (current !== year) onGuess?.(`The times pass New Year, so the later ones are dated in ${current}.`);
      return inYear(current);
    }
    const limit = latest() + ZONE_SLACK;
    const last = new Date(limit + DAY).getUTCFullYear();
    // Leap days can be eight years apart.
    for (let guess = last; guess >= last - 8; guess--) {
      const time = inYear(guess);
      if (!(time <= limit)) continue;
      onGuess?.(`Times without a year are dated in ${guess}, going by the file's last change (--year overrides).`);
      return time;
    }
    return NaN;
  };
}

/** The milliseconds since midnight of a time that `CLOCK_ONLY` matches. */
export const sinceMidnight = (text: string): number => wallTime(["1970", "1", "1", ...CLOCK_ONLY.exec(text)!.slice(1)]);

/** How far the clock has moved between two times of day. It passes midnight, but may also step back a little. */
export const clockStep = (from: number, to: number): number => (to - from + DAY + 2 * HOUR) % DAY - 2 * HOUR;

/** Dates times of day, which it must be given in the file's order, so that the last is just before `latest`. */
function dayGuesser({ latest = Date.now, span, onGuess }: DateStyle, clocks: FromWall): (clock: number) => number {
  let last: { wall: number; clock: number } | undefined;
  return (clock) => {
    if (Number.isNaN(clock)) return NaN;
    onGuess?.("The times have no date, so they are dated by the file's last change.");
    let wall: number;
    if (last && span !== undefined) wall = last.wall + clockStep(last.clock, clock);
    else {
      const limit = latest() + DISORDER - (span ?? 0);
      wall = (Math.floor(limit / DAY) + 1) * DAY + clock;
      while (clocks(wall) > limit) wall -= DAY;
    }
    last = { wall, clock };
    return clocks(wall);
  };
}

/** The milliseconds that `text` spells from `start` to `end`, as in `07` or `07.250`, or NaN for anything else. */
function secondsIn(text: string, start: number, end: number): number {
  const digitAt = (at: number): number => {
    const digit = text.charCodeAt(at) - 48;
    return digit >= 0 && digit <= 9 ? digit : NaN;
  };
  const hasFraction = end > start + 3 && (text[start + 2] === "." || text[start + 2] === ",");
  if (end !== start + 2 && !hasFraction) return NaN;
  let time = digitAt(start) * 10_000 + digitAt(start + 1) * 1000;
  for (let at = start + 3, unit = 100; at < end; at++, unit = Math.floor(unit / 10)) time += digitAt(at) * unit;
  return time < 60_000 ? time : NaN;
}

/** `read`, made quick for the usual case in a log: a time that differs from the one before only in its seconds. */
function withMinuteCache(read: (text: string) => number): (text: string) => number {
  let minute: { before: string; after: string; start: number } | undefined;
  return (text) => {
    if (minute && text.startsWith(minute.before) && text.endsWith(minute.after)) {
      const time = minute.start + secondsIn(text, minute.before.length, text.length - minute.after.length);
      if (!Number.isNaN(time)) return time;
    }
    const time = read(text);
    const [, before, after] = AROUND_SECONDS.exec(text) ?? [];
    if (before) minute = { before, after, start: time - secondsIn(text, before.length, text.length - after.length) };
    return time;
  };
}

/** The text of a value that may hold a time. MongoDB exports one as `{"$date": …}`. */
export function timeText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value ?? "").trim();
  if (value instanceof Date) return value.toJSON() ?? "";
  const { $date } = value as { $date?: string | number | { $numberLong?: string } | null };
  if (typeof $date === "string") return $date;
  if ($date === undefined || $date === null) return Array.isArray(value) ? value.map(timeText).join() : "{…}";
  return new Date(Number(typeof $date === "object" ? $date.$numberLong : $date)).toJSON() ?? "{…}";
}

/** A function that reads one time of a column, to the millisecond, or throws a `ValidationError`. */
export function dateReader(style: DateStyle): (text: string) => Date {
  const { order, unit } = style;
  const [clocksOf, guessYear] = [zoneReader(style.zone), yearGuesser(style)];
  const fromNumber = (text: string): number => {
    if (unit === undefined) return NaN;
    if (unit === "digits") return clocksOf("")(DIGITS.test(text) ? wallTime(DIGITS.exec(text)!.slice(1)) : NaN);
    const amount = Number(text.replace(",", "."));
    if (unit === "excel") return clocksOf("")(Math.round((amount - EXCEL_DAYS_TO_1970) * DAY));
    // The half microsecond undoes the rounding of a binary fraction: .123 s is not 122.99 ms.
    return Math.floor(amount / PER_MILLISECOND[unit] + 5e-4);
  };
  const guessDay = dayGuesser(style, clocksOf(""));
  // A busy log repeats each time on many lines.
  let last = { text: "", time: NaN };
  const fromWords = withMinuteCache((text) => {
    if (style.isInOrder && CLOCK_ONLY.test(text)) return guessDay(sinceMidnight(text));
    const lower = text.length > 100 ? "" : text.toLowerCase().replace(/\s+/g, " ").replace(/^\[(.*)\]$/, "$1");
    const weekday = WEEKDAY.exec(lower);
    const parts = split(lower.slice(weekday?.[0].length), order);
    if (!parts) {
      throw new ValidationError(`${quoted(text)} is not a date in a known spelling, such as 2024-03-14 09:30`);
    }
    const clocks = clocksOf(parts[8] ?? "");
    const previous = style.isInOrder ? last.time : undefined;
    const inYear = (year: string | number): number => {
      const wall = wallTime(parts.with(0, String(year)));
      return weekday && WEEKDAYS[new Date(wall).getUTCDay()] !== weekday[1] ? NaN : clocks(wall, previous);
    };
    const time = parts[0] ? inYear(parts[0]) : guessYear(monthOf(parts[1]!), inYear);
    if (Number.isNaN(time) && weekday && parts[0] && !Number.isNaN(wallTime(parts))) {
      throw new ValidationError(`${quoted(text)} is not a possible date: that day is another day of the week`);
    }
    return time;
  });
  return (text) => {
    if (text !== last.text) last = { text, time: BARE_NUMBER.test(text) ? fromNumber(text) : fromWords(text) };
    const date = new Date(last.time);
    if (Number.isNaN(date.getTime())) throw new ValidationError(`${quoted(text)} is not a possible date`);
    return date;
  };
}
