import { ValidationError } from "../../lib/errors.ts";
import { quoted } from "../output/words.ts";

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
}

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const EXCEL_DAYS_TO_1970 = 25_569;
const PER_MILLISECOND = { s: 1e-3, ms: 1, us: 1e3, ns: 1e6 };
const MONTHS = "january february march april may june july august september october november december".split(" ");
/** The names that RFC 2822 defines, with their offsets in hours. */
const ZONES: Record<string, number> = { est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 };

/** A time that is a single number. */
export const BARE_NUMBER = /^-?\d+(?:[.,]\d+)?$/;
/** `YYYY`, `YYYYMMDD` or `YYYYMMDDHHMMSS.f`. */
export const DIGITS = /^((?:19|20)\d\d)(?:(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)(?:[.,](\d+))?)?)?$/;
/** The start of a date of three numbers that does not begin with a four-digit year. */
export const THREE_NUMBERS = /^(?:[a-z]{3,9},? +)?(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/i;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK = new RegExp(
  "(?:(?:t|,? (?:at )?|[:_])(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d+))?)?(?: ?([ap])\\.?m\\.?)?" +
    "(?: ?(z|utc?|gmt|[ecmp][sd]t)?(?:([-+])(\\d\\d?)(?::?(\\d\\d))?)?)?(?: ?\\(.*\\)|\\[.*\\]| utc)?)?$",
);
const withClock = (date: RegExp): RegExp => new RegExp(date.source + CLOCK.source);
const YEAR_FIRST = withClock(/^(\d{4})[-/.](\d\d?|[a-z]{3,9})(?:[-/.](\d\d?))?/);
const YEAR_LAST = withClock(/^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)/);
const DAY_AND_NAME = withClock(/^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)/);
const NAME_AND_DAY = withClock(/^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4}|\d\d)/);

/** Year, month and day, then the groups of `CLOCK`. */
type Parts = (string | undefined)[];

function split(text: string, order: DateOrder | undefined): Parts | undefined {
  const tidy = text.toLowerCase().replace(/\s+/g, " ").replace(WEEKDAY, "")
    // `date` and `ctime` put the year last; ISO 8601's basic form has no separators.
    .replace(/^([a-z]{3} \d\d?) (\d\d:.*) (\d{4})$/, "$1 $3 $2")
    .replace(/^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)/, "$1-$2-$3t$4:$5:$6");
  const arranged = (pattern: RegExp, [year, month, day]: number[]): Parts | undefined => {
    const match = pattern.exec(tidy);
    return match ? [match[year], match[month], match[day], ...match.slice(4)] : undefined;
  };
  return arranged(YEAR_FIRST, [1, 2, 3]) ?? arranged(DAY_AND_NAME, [3, 2, 1]) ?? arranged(NAME_AND_DAY, [3, 1, 2]) ??
    (order && arranged(YEAR_LAST, { dmy: [3, 2, 1], mdy: [3, 1, 2], ymd: [1, 2, 3] }[order]));
}

/** The milliseconds that the parts would be in UTC, or NaN if the calendar or the clock has no such time. */
function wallTime([y = "", m = "1", d = "1", h = "0", min = "0", s = "0", fraction = "", half]: Parts): number {
  // As POSIX reads a year of two digits.
  const year = y.length > 2 ? Number(y) : Number(y) + (Number(y) < 69 ? 2000 : 1900);
  const month = /\d/.test(m) ? Number(m) - 1 : MONTHS.findIndex((name) => name.startsWith(m));
  const hour = half ? Number(h) % 12 + (half === "p" ? 12 : 0) : Number(h);
  if (year < 100 || Number(h) > (half ? 12 : 23) || Number(min) > 59 || Number(s) > 59) return NaN;
  const time = Date.UTC(
    year,
    month,
    Number(d),
    hour,
    Number(min),
    Number(s),
    Number(fraction.padEnd(3, "0").slice(0, 3)),
  );
  return new Date(time).getUTCMonth() === month ? time : NaN;
}

/** The offset in milliseconds that the text itself gives. */
function statedOffset([name, sign, hours, minutes = "0"]: Parts): number | undefined {
  if (!sign) return name === undefined ? undefined : (ZONES[name] ?? 0) * 60 * MINUTE;
  if (Number(hours) > 23 || Number(minutes) > 59) return NaN;
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

/** Turns times on the clocks of `zone` into instants. A repeated hour is read as its first pass. */
function zoneConverter(zone: string): (wall: number) => number {
  const offsetAt = (wall: number): number =>
    wall - Temporal.Instant.fromEpochMilliseconds(wall).toZonedDateTimeISO("UTC").toPlainDateTime()
      .toZonedDateTime(zone).epochMilliseconds;
  // Temporal takes longer than all the rest of a row, so it is asked once a day unless the clocks change that day.
  const steady = new Map<number, number | null>();
  return (wall) => {
    const day = Math.floor(wall / DAY) * DAY;
    if (!steady.has(day)) steady.set(day, offsetAt(day) === offsetAt(day + DAY) ? offsetAt(day) : null);
    return wall - (steady.get(day) ?? offsetAt(wall));
  };
}

/** A function that reads one time of a column, to the millisecond, or throws a `ValidationError`. */
export function dateReader({ zone, order, unit }: DateStyle): (text: string) => Date {
  const inZone = zoneConverter(zone);
  const local = (wall: number): number => Math.abs(wall) < 8e15 ? inZone(wall) : NaN;
  const fromNumber = (text: string): number => {
    if (unit === undefined) return NaN;
    if (unit === "digits") return local(DIGITS.test(text) ? wallTime(DIGITS.exec(text)!.slice(1)) : NaN);
    const amount = Number(text.replace(",", "."));
    if (unit === "excel") return local(Math.round((amount - EXCEL_DAYS_TO_1970) * DAY));
    // The half microsecond undoes the rounding of a binary fraction: .123 s is not 122.99 ms.
    return Math.floor(amount / PER_MILLISECOND[unit] + 5e-4);
  };
  const fromWords = (text: string): number => {
    const parts = text.length > 100 ? undefined : split(text, order);
    if (!parts) {
      throw new ValidationError(`${quoted(text)} is not a date in a known spelling, such as 2024-03-14 09:30`);
    }
    const offset = statedOffset(parts.slice(8));
    return offset === undefined ? local(wallTime(parts)) : wallTime(parts) - offset;
  };
  return (text) => {
    const date = new Date(BARE_NUMBER.test(text) ? fromNumber(text) : fromWords(text));
    if (Number.isNaN(date.getTime())) throw new ValidationError(`${quoted(text)} is not a possible date`);
    return date;
  };
}
