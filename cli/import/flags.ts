/** The flags of `rh import`, and what they mean for reading the file. */
import { type FlagValues, nameList, splitPair, UsageError, wholeNumber } from "../command.ts";
import { KEY_FLAGS } from "../definitions.ts";
import { COLUMN_TYPES, type ColumnType } from "../formats/column.ts";
import type { LayoutHints } from "../formats/csv_layout.ts";
import { DATE_ORDERS, TIME_UNITS } from "../formats/dates.ts";
import { FILE_FORMATS, type FileFormat } from "../formats/rows.ts";
import { quoted } from "../output/words.ts";
import { zoneOf } from "../query.ts";
import type { Expectations } from "./survey.ts";

/** The flags, in the order of the help. */
export const IMPORT_FLAGS = {
  ...KEY_FLAGS,
  "ts-field": { value: "FIELD", help: "The column that dates each item (default: _ts if there is one, else now)" },
  "tz": { value: "ZONE", help: "The zone of times that name none (default: admin_timezone, else this machine's)" },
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

/** What the flags say about the file's format and layout. */
export function layoutHints(flags: ImportFlags): LayoutHints & { format?: FileFormat } {
  const delimiter = flags.delimiter?.replace(/^(?:tab|\\t)$/i, "\t");
  if (delimiter !== undefined && !/^[^"\r\n]$/u.test(delimiter)) {
    throw new UsageError(`--delimiter takes one character, or tab; found ${quoted(delimiter)}`);
  }
  return {
    format: flags.format,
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
  const keys = [...named("--index", nameList(flags.index)), ...named("--unique", [flags.unique])];
  return {
    required: new Map([...keys, ...named("--ts-field", [flags["ts-field"]]), ...named("--types", [...types.keys()])]),
    keys: keys.map(([field]) => field),
    types,
    tsField: flags["ts-field"],
    mark: flags.decimal,
    dates: { zone: zoneOf(flags.tz), order: flags["date-order"], unit: flags["time-unit"] },
  };
}
