import { QueryError } from "../errors.ts";

type Time = Temporal.ZonedDateTime;

const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const MONTHS = "January February March April May June July August September October November December".split(" ");

/** Directive → its value, its width and what pads it. */
const NUMBERS: Record<string, [(time: Time) => number, number, string?]> = {
  Y: [(time) => time.year, 4],
  C: [(time) => Math.floor(time.year / 100), 2],
  y: [(time) => time.year % 100, 2],
  G: [(time) => time.yearOfWeek!, 4],
  m: [(time) => time.month, 2],
  d: [(time) => time.day, 2],
  e: [(time) => time.day, 2, " "],
  j: [(time) => time.dayOfYear, 3],
  H: [(time) => time.hour, 2],
  k: [(time) => time.hour, 2, " "],
  I: [(time) => time.hour % 12 || 12, 2],
  l: [(time) => time.hour % 12 || 12, 2, " "],
  M: [(time) => time.minute, 2],
  S: [(time) => time.second, 2],
  L: [(time) => time.millisecond, 3],
  f: [(time) => time.millisecond * 1000 + time.microsecond, 6],
  s: [(time) => Math.floor(time.epochMilliseconds / 1000), 1],
  u: [(time) => time.dayOfWeek, 1],
  w: [(time) => time.dayOfWeek % 7, 1],
  U: [(time) => Math.floor((time.dayOfYear + 6 - time.dayOfWeek % 7) / 7), 2],
  W: [(time) => Math.floor((time.dayOfYear + 7 - time.dayOfWeek) / 7), 2],
  V: [(time) => time.weekOfYear!, 2],
};

const WORDS: Record<string, (time: Time) => string> = {
  a: (time) => DAYS[time.dayOfWeek - 1].slice(0, 3),
  A: (time) => DAYS[time.dayOfWeek - 1],
  b: (time) => MONTHS[time.month - 1].slice(0, 3),
  B: (time) => MONTHS[time.month - 1],
  p: (time) => time.hour < 12 ? "AM" : "PM",
  P: (time) => time.hour < 12 ? "am" : "pm",
  z: (time) => time.offset.replaceAll(":", ""),
  ":z": (time) => time.offset,
  Z: (time) => time.toLocaleString("en-US", { year: "numeric", timeZoneName: "short" }).split(" ").at(-1)!,
  n: () => "\n",
  t: () => "\t",
  "%": () => "%",
};

const SHORTHANDS: Record<string, string> = {
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%y",
  x: "%m/%d/%y",
  F: "%Y-%m-%d",
  T: "%H:%M:%S",
  X: "%H:%M:%S",
  R: "%H:%M",
  r: "%I:%M:%S %p",
  h: "%b",
};

function compileDirective(directive: string, format: string): (time: Time) => string {
  const [, flag, name] = /^%([-_0]?)(.*)$/s.exec(directive)!;
  if (name in WORDS) return WORDS[name];
  if (name in SHORTHANDS) return compileStrftime(SHORTHANDS[name]);
  if (!(name in NUMBERS)) throw new QueryError(`The time format ${JSON.stringify(format)} has an unknown ${directive}`);
  const [read, width, usual = "0"] = NUMBERS[name];
  const pad = flag === "-" ? "" : flag === "_" ? " " : flag || usual;
  return (time) => String(read(time)).padStart(width, pad);
}

/** A formatter for C's `strftime` directives in English, with Python's `%f` for microseconds. */
export function compileStrftime(format: string): (time: Time) => string {
  const parts = format.split(/(%[-_0]?(?::z|.|$))/s).map((part, i) => i % 2 ? compileDirective(part, format) : part);
  return (time) => parts.map((part) => typeof part === "string" ? part : part(time)).join("");
}
