import { ValidationError } from "../../lib/errors.ts";
import { quoted } from "../output/words.ts";
import {
  BARE_NUMBER,
  CLOCK_ONLY,
  clockStep,
  type DateOrder,
  dateReader,
  type DateStyle,
  DIGITS,
  sinceMidnight,
  THREE_NUMBERS,
  type TimeUnit,
  wallTime,
} from "./dates.ts";
import { AmbiguousZone } from "./time_zones.ts";

/** `YYYYMMDDHH` or `YYYYMMDDHHMM`, which have as many digits as seconds or milliseconds since 1970. */
const SHORT_DIGITS = /^(?:19|20)\d{8}(?:\d\d)?$/;

/** The unit in which a number is a time between 1973 and 2286, if there is one. */
function likelyUnit(text: string): TimeUnit | "unclear" {
  const digits = /^\d*/.exec(text)![0].length;
  if (digits <= 8 ? DIGITS.test(text) : digits === 14 && DIGITS.test(text)) return "digits";
  return digits >= 9 && digits % 3 !== 2 && (["s", "ms", "us", "ns"] as const)[Math.floor(digits / 3) - 3] || "unclear";
}

function likelyOrder([, first, separator, second, last]: RegExpExecArray): DateOrder | "unclear" | undefined {
  const [a, b] = [Number(first), Number(second)];
  if (a > 12 && b > 12 || a > 31 && last.length > 2) return undefined;
  if (b > 12) return "mdy";
  if (a > 31) return "ymd";
  // Nobody writes the month first with dots, but 24-03-14 could be either way round.
  if (separator === "." || (a > 12 && (last.length > 2 || separator === "/"))) return "dmy";
  return "unclear";
}

/** Whether a date such as `24/03/14` is also a past one with its year first, where every part has two digits. */
function mayBeYearFirst([, first, , second, last]: RegExpExecArray): boolean {
  return `${first}${second}${last}`.length === 6 && wallTime([first, second, last]) <= Date.now();
}

/** Measures how long a file lasts whose times have no date. */
export class ClockSpan {
  /** The milliseconds from the first time to the last. */
  span = 0;
  #last?: number;

  /** Takes one time into account, if it is a time of day alone. */
  see(text: string): void {
    const clock = CLOCK_ONLY.test(text) ? sinceMidnight(text) : NaN;
    if (Number.isNaN(clock)) return;
    this.span += clockStep(this.#last ?? clock, clock);
    this.#last = clock;
  }
}

/** Looks at all the times of a column, so that one `31/01/2024` settles every `03/04/2024`. */
export class DateSurvey {
  /** The first example of each reading. */
  private readonly orders = new Map<DateOrder | "unclear", string>();
  private readonly units = new Map<TimeUnit | "unclear", string>();
  /** The first and last numbers of dates like `24/03/14`, until one shows that the year is not first. */
  private outer: [first: Set<number>, last: Set<number>] | undefined = [new Set(), new Set()];
  /** How many numbers there are, and how many of them spell a real hour or minute. */
  private readonly numbers = { all: 0, spelled: 0 };
  /** The first time and line with each abbreviation of a zone. */
  private readonly zones = new Map<string, [text: string, line: number]>();
  private previous?: string;

  constructor(private readonly column: string) {}

  /** Takes one value into account. */
  see(text: string, line: number): void {
    if (text === this.previous) return;
    this.previous = text;
    const record = <Reading>(seen: Map<Reading, string>, reading: Reading | undefined): void => {
      if (reading && !seen.has(reading)) seen.set(reading, `${quoted(text)} on line ${line}`);
    };
    if (BARE_NUMBER.test(text)) {
      this.numbers.all++;
      if (SHORT_DIGITS.test(text) && !Number.isNaN(wallTime(DIGITS.exec(text)!.slice(1)))) this.numbers.spelled++;
      return record(this.units, likelyUnit(text));
    }
    const zone = /(?<![a-z])[a-z]st\b/i.exec(text)?.[0].toUpperCase();
    if (zone && !this.zones.has(zone)) this.zones.set(zone, [text, line]);
    const numbers = THREE_NUMBERS.exec(text);
    if (!numbers) return;
    record(this.orders, likelyOrder(numbers));
    if (this.outer && !mayBeYearFirst(numbers)) this.outer = undefined;
    this.outer?.forEach((seen, i) => seen.add(Number(numbers[i === 0 ? 1 : 4])));
  }

  /** `given`, completed by what the values show. Throws if they leave it open. */
  decide(given: DateStyle): DateStyle {
    const style = { ...given, order: given.order ?? this.order(given), unit: given.unit ?? this.unit(given) };
    for (const [text, line] of this.zones.values()) {
      try {
        dateReader({ ...style, onGuess: undefined })(text);
      } catch (error) {
        // Any other fault is that one row's.
        if (error instanceof AmbiguousZone) throw this.refusal(`${quoted(text)} on line ${line}: ${error.message}`);
      }
    }
    return style;
  }

  private order({ onGuess }: DateStyle): DateOrder | undefined {
    const flag = "--date-order dmy, mdy or ymd";
    const order = this.settle(this.orders, "the order of day and month", flag);
    if (order !== "dmy" || !this.outer) return order;
    // Days change more often than years, and of two readings the more recent is the likelier.
    const [firsts, lasts] = this.outer;
    const example = this.orders.get("dmy");
    if ((firsts.size - lasts.size || Math.max(...lasts) - Math.max(...firsts)) < 0) {
      throw this.refusal(`${example} is ambiguous: no row shows whether the year is first or last. Pass ${flag}`);
    }
    onGuess?.(`Dates such as ${example} are read with the day first and the year last (--date-order overrides).`);
    return order;
  }

  private unit({ onGuess }: DateStyle): TimeUnit | undefined {
    // Of times since 1970, one in a hundred spells an hour by chance.
    if (this.numbers.spelled > this.numbers.all / 2) {
      const [example] = this.units.values();
      onGuess?.(`Times such as ${example} are read as year, month, day and hour (--time-unit overrides).`);
      return "digits";
    }
    const flag = "--time-unit s, ms, us, ns, or excel for a spreadsheet's days";
    return this.settle(this.units, "what the number counts", flag);
  }

  private settle<Reading>(seen: Map<Reading | "unclear", string>, doubt: string, flag: string): Reading | undefined {
    const clear = [...seen].filter(([reading]) => reading !== "unclear");
    if (seen.size === 0 || clear.length === 1) return clear[0]?.[0] as Reading | undefined;
    const cause = clear.length === 0
      ? `${seen.get("unclear")} is ambiguous: no row shows ${doubt}`
      : `${clear[0][1]} and ${clear[1][1]} disagree about ${doubt}`;
    throw this.refusal(`${cause}. Pass ${flag}`);
  }

  private refusal(message: string): ValidationError {
    return new ValidationError(`column ${quoted(this.column)}: ${message}`);
  }
}
