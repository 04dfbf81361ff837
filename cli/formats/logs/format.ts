/** What a log format is, and the small steps that several of them take. */
import type { Findings } from "../row.ts";

/** What one line says. */
export interface LogRecord {
  names: readonly string[];
  values: readonly unknown[];
  /** Its own time: as text, or in milliseconds since 1970. */
  time?: string | number;
  /** Whether the line ends inside a quoted value, which the next lines may close. */
  isUnfinished?: boolean;
}

/** Reads one line: as a record, as `null` if it holds no data, or as `undefined` if it does not fit the format. */
export type ParseLine = (text: string) => LogRecord | null | undefined;

/** One kind of log. */
export interface LogFormat {
  name: "access" | "syslog" | "logfmt" | "w3c" | "jsonl" | "text" | "lines" | "pattern";
  /** Completes the sentence "This line is not …". */
  expected: string;
  /** A parser for one pass over one file. */
  parser(findings: Findings): ParseLine;
  /**
   * Whether a line is surely of this format, for a parser that would take more than that. This test recognises a log,
   * and picks such lines out of a log in another format.
   */
  claims?(text: string, record: LogRecord): boolean;
  /** Whether its values are all text, to be typed as a table's columns are. */
  untyped?: boolean;
  /** Whether any line that starts no record continues the one before. Otherwise only a stack trace does. */
  joins?: boolean;
  /** The field that takes the lines which continue a record, if it is not `message`. */
  traceField?: string;
  /** The zone of times that name none, if the format fixes it. */
  zone?: string;
  /** The fields worth an index, where the log has them. */
  indexes: readonly string[];
  /** All its fields, if they are fixed. */
  names?: readonly string[];
}

/** Findings that nobody will read, for trying a format on some lines. */
export const scratchFindings = (): Findings => ({ notes: new Set(), pickled: new Set() });

/** A test of whether a line is surely in this format. */
export function claimTest(format: LogFormat): (text: string) => boolean {
  const parse = format.parser(scratchFindings());
  return (text) => {
    const record = parse(text);
    return Boolean(record && (format.claims?.(text, record) ?? true));
  };
}

/** A `-` stands for no value. */
export function unlessDash(text: string | undefined): string | undefined {
  return text === "-" || text === "" ? undefined : text;
}

const PLAIN_NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d{1,9})?$/;

/** The number or boolean that a text plainly spells, or else the text. A code such as `007` stays text. */
export function typedValue(text: string | undefined): unknown {
  if (text === "true" || text === "false") return text === "true";
  return text !== undefined && PLAIN_NUMBER.test(text) ? Number(text) : text;
}

const DATE_AND_CLOCK = /^(?=.{0,30}?(?:\d{4}|\d[-/.]\d\d?[-/.]\d|[A-Z][a-z]{2} +\d)).{5,30}\d:\d\d.{0,40}$/;

/**
 * A value as the time of a record, if it looks like one: a date with a time of day, or a count of seconds,
 * milliseconds, microseconds or nanoseconds since 1970. The size of the count gives its unit, for the years 2001 to 2096.
 */
export function timeIn(value: unknown): string | number | undefined {
  if (typeof value === "string" && DATE_AND_CLOCK.test(value)) return value;
  if (typeof value === "object") return undefined;
  const count = Number(value);
  for (const perMillisecond of [1e-3, 1, 1e3, 1e6]) {
    const time = count / perMillisecond;
    // The half microsecond undoes the rounding of a binary fraction: .123 s is not 122.99 ms.
    if (time >= 1e12 && time < 4e12) return Math.floor(time + 5e-4);
  }
}
