/** The flags of `rh import`, and what they mean for reading the file. */
import { type FlagValues, nameList, splitPair, UsageError, wholeNumber } from "../command.ts";
import { KEY_FLAGS } from "../definitions.ts";
import { COLUMN_TYPES, type ColumnType } from "../formats/column.ts";
import { DATE_ORDERS, TIME_UNITS } from "../formats/dates.ts";
import { FILE_FORMATS } from "../formats/detect.ts";
import { groupNames } from "../formats/logs/pattern.ts";
import type { FormatHints } from "../formats/rows.ts";
import { quoted } from "../output/words.ts";
import { zoneOf } from "../query.ts";
import type { Expectations } from "./fields.ts";

/** The flags, in the order of the help. */
export const IMPORT_FLAGS = {
  ...KEY_FLAGS,
  "follow": { help: "Go on storing lines as they are written, until Ctrl+C" },
  "resume": { help: "Store only the lines that were added since the last import of the file" },
  "ts-field": {
    value: "FIELD",
    help: "What dates each item, as in at or date,time, or none for now (default: a log's time, _ts, or now)",
  },
  "tz": { value: "ZONE", help: "The zone of times that name none (default: admin_timezone, else this machine's)" },
  "year": { value: "YEAR", help: "The year of times that name none (default: by the file's last change)" },
  "upsert": { help: "Update the item that has a row's unique value" },
  "skip-bad": { help: "Report bad rows and go on" },
  "from-row": { value: "N", help: "Start at this row, after an import that stopped" },
  "types": {
    value: "FIELD=TYPE",
    join: ",",
    help: `Override types, as in zip=text,day=date: ${COLUMN_TYPES.join(", ")}`,
  },
  "decimal": { value: "MARK", choices: ["point", "comma"], help: "What stands before a fraction" },
  "date-order": { value: "ORDER", choices: DATE_ORDERS, help: "How to read 03/04/2024" },
  "time-unit": { value: "UNIT", choices: TIME_UNITS, help: "How to read a time that is one number" },
  "format": { value: "FORMAT", choices: FILE_FORMATS, help: "The format, if it is not recognised" },
  "pattern": { value: "REGEX", help: "Reads a log's lines: each (?<name>…) is a field, and time dates the item" },
  "rows": { value: "PATH", help: "The list of rows inside a JSON object, as in data.events" },
  "encoding": { value: "NAME", help: "The encoding, such as windows-1251 or shift_jis" },
  "delimiter": { value: "CHAR", help: "What separates cells: a character, or tab" },
  "header-line": { value: "N", help: "The line that holds the names of the columns" },
  "columns": { value: "NAMES", join: ",", help: "The names of the columns, for a file without a header" },
} as const;

/** The flags as they were given. */
export type ImportFlags = FlagValues<typeof IMPORT_FLAGS>;

/** The standard name of the encoding that `--encoding` gives. */
export function encodingOf({ encoding }: ImportFlags): string | undefined {
  const label = encoding?.toLowerCase().replace(/^cp932$/, "shift_jis").replace(/^cp936$/, "gbk")
    .replace(/^cp949$/, "euc-kr");
  try {
    return label && new TextDecoder(label).encoding;
  } catch {
    throw new UsageError(`--encoding takes a name such as utf-8, windows-1251 or gbk, found ${quoted(encoding!)}`);
  }
}

function patternIn(text: string): RegExp {
  let pattern: RegExp;
  try {
    // Python and Go write a group as (?P<name>…).
    pattern = new RegExp(text.replaceAll("(?P<", "(?<"), /\\p\{/i.test(text) ? "su" : "s");
  } catch (error) {
    throw new UsageError(`--pattern is not a regular expression: ${(error as Error).message.split(": ").at(-1)}`);
  }
  if (groupNames(pattern).length > 0) return pattern;
  throw new UsageError("--pattern needs a named group for each field, as in '^(?<level>\\w+) (?<message>.*)'");
}

function checkTogether(flags: ImportFlags): void {
  const table = ["delimiter", "header-line", "columns"] as const;
  const excluded = [
    ["pattern", ["format", "rows", ...table]],
    ["rows", table],
    ["follow", ["from-row", "rows"]],
    ["resume", ["from-row", "rows"]],
  ] as const;
  for (const [flag, others] of excluded) {
    const other = flags[flag] && others.find((name) => flags[name]);
    if (other) throw new UsageError(`--${flag} and --${other} exclude each other`);
  }
  if (flags.rows && flags.format && !flags.format.startsWith("json")) {
    throw new UsageError(`--rows and --format ${flags.format} exclude each other`);
  }
  if (flags.year && !/^[1-9]\d{3}$/.test(flags.year)) {
    throw new UsageError(`--year takes four digits, found ${quoted(flags.year)}`);
  }
}

/** What the flags say about the file's format and layout. */
export function formatHints(flags: ImportFlags): FormatHints {
  checkTogether(flags);
  const delimiter = flags.delimiter?.replace(/^(?:tab|\\t)$/i, "\t");
  if (delimiter !== undefined && !/^[^"\r\n]$/u.test(delimiter)) {
    throw new UsageError(`--delimiter takes one character, or tab; found ${quoted(delimiter)}`);
  }
  return {
    format: flags.format,
    pattern: flags.pattern === undefined ? undefined : patternIn(flags.pattern),
    rowsAt: flags.rows,
    delimiter,
    headerLine: wholeNumber("header-line", flags["header-line"], 1),
    columns: flags.columns?.split(",").map((name) => name.trim()),
  };
}

/** What the flags say about the fields. */
export function expectations(flags: ImportFlags): Expectations {
  const types = new Map(
    nameList(flags.types).map((pair) => {
      const [field, type] = splitPair(pair, "--types zip=text").map((part) => part.trim());
      if (COLUMN_TYPES.includes(type as ColumnType)) return [field, type as ColumnType];
      throw new UsageError(`--types takes one of ${COLUMN_TYPES.join(", ")} for a field; found ${quoted(type)}`);
    }),
  );
  const named = (flag: string, fields: (string | undefined)[]): [string, string][] =>
    fields.flatMap((field) => field === undefined ? [] : [[field, flag]]);
  const keys = [
    ...named("--index", nameList(flags.index)),
    ...named("--unique", [flags.unique]),
    ...named("--unique-index", nameList(flags["unique-index"])),
  ];
  const isDatedNow = flags["ts-field"] === "none";
  const tsField = isDatedNow ? undefined : flags["ts-field"];
  return {
    required: new Map([...keys, ...named("--ts-field", [tsField]), ...named("--types", [...types.keys()])]),
    keys: keys.map(([field]) => field),
    types,
    tsField,
    isDatedNow,
    mark: flags.decimal,
    dates: {
      zone: zoneOf(flags.tz),
      order: flags["date-order"],
      unit: flags["time-unit"],
      year: wholeNumber("year", flags.year),
    },
    isZoneGiven: flags.tz !== undefined,
  };
}
