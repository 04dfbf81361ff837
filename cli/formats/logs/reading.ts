/** How a file is read once it is known to be a log, and whether a file that looks like one is a table after all. */
import { ValidationError } from "../../../lib/errors.ts";
import { grouped, quoted } from "../../output/words.ts";
import { type CsvLayout, detectLayout } from "../csv_layout.ts";
import { hasText } from "../lines.ts";
import { type Census, type Findings, type Row, rowsOf } from "../row.ts";
import { access } from "./access/access.ts";
import { type LogFormat, scratchFindings } from "./format.ts";
import { LogReader } from "./log_reader.ts";
import { logfmt } from "./logfmt.ts";
import { lines, patternFormat } from "./pattern.ts";
import { cleaned, type GivenFormat, layoutAs, type LogLayout } from "./recognise.ts";
import { syslog } from "./syslog.ts";
import { textFormat } from "./text/text.ts";
import { w3c } from "./w3c.ts";

/** What import needs to know of a log. */
export interface LogReading {
  /** Whether its first records have times. */
  isDated: boolean;
  zone?: string;
  indexes: string[];
  /** Whether any line may continue a record, so that the last one is never known to be complete. */
  joins: boolean;
}

const NAMED_FORMATS: Record<string, GivenFormat> = {
  access: () => access,
  syslog: () => syslog,
  logfmt: () => logfmt,
  w3c: () => w3c,
  text: textFormat,
};

/** What lies inside a wrapper if it is in no format. */
const PLAIN_LINES: LogFormat = { ...lines, name: "text" };

/** The layout that `--format` or `--pattern` asks for, if they ask for a log. */
export function layoutOfFlags(sample: string[], format?: string, pattern?: RegExp): LogLayout | undefined {
  if (format === "lines") return { format: lines, keepsColours: true };
  if (!pattern) return format && format in NAMED_FORMATS ? layoutAs(NAMED_FORMATS[format], sample) : undefined;
  const matching = (texts: string[]): number => texts.filter((text) => hasText(text) && pattern.test(text)).length;
  // A pattern may have been written for the colour codes.
  if (matching(sample) > matching(cleaned(sample))) return { format: patternFormat(pattern), keepsColours: true };
  return layoutAs(() => patternFormat(pattern), sample);
}

function sampleRows(layout: LogLayout, sample: string[]): Row[] {
  return rowsOf(new LogReader(layout, scratchFindings()), sample);
}

/** How to read a log with this layout that begins with `sample`. */
export function logReading(layout: LogLayout, sample: string[], findings: Findings): Findings & {
  format: LogFormat["name"];
  untyped: boolean;
  names: readonly string[];
  log: LogReading;
  reader(time?: Row["time"]): LogReader;
} {
  const { name, untyped = false, names, indexes, zone, joins = false } = layout.format ?? PLAIN_LINES;
  const rows = sampleRows(layout, sample);
  const found = new Set(rows.flatMap((row) => row.names));
  // The time of a stray line in another format does not date a log whose own records have none.
  const dated = rows.filter(({ time }) => time !== undefined);
  const firstTime = dated.length * 2 >= rows.filter((row) => row.names.length > 1).length ? dated[0]?.time : undefined;
  const ofWrapper = layout.wrapper ? layout.wrapper.format?.indexes ?? ["container"] : [];
  const worthIndex = [...new Set([...indexes, ...ofWrapper])].filter((field) => found.has(field));
  return {
    ...findings,
    format: name,
    untyped,
    names: names ?? (name === "w3c" ? [...found] : []),
    log: { isDated: dated.length > 0, zone, indexes: worthIndex, joins },
    reader: (time) => new LogReader(layout, findings, firstTime && (time ?? firstTime)),
  };
}

/** Whether a file whose lines look like a log's is a table, whose rows begin with a time or hold such lines. */
export function isTable(layout: LogLayout, sample: string[], extension: string): boolean {
  const parse = layout.format?.parser(scratchFindings());
  const isRecord = (text: string): boolean => Boolean(layout.wrapper ? layout.wrapper.unwrap(text) : parse!(text));
  const texts = cleaned(sample);
  const isCalledTable = extension === "csv" || extension === "tsv";
  if (isCalledTable && layout.format !== w3c && !isRecord(texts[0])) return true;
  if (!layout.wrapper && layout.format!.name !== "text") return false;

  let table: CsvLayout;
  try {
    table = detectLayout(sample, {}, extension);
  } catch {
    return false;
  }
  const times = sampleRows(layout, sample).flatMap(({ time }) => time ?? []);
  const [header = ""] = cleaned([sample[table.headerLine - 1]]);
  // A header such as `ERROR RATE,host` begins with a level, but then its rows do not.
  if (isRecord(header)) {
    return times.length === 0 && (isCalledTable || texts.filter(isRecord).length * 2 <= texts.length);
  }
  if (table.delimiter === "\n") return times.length === 0 && !layout.wrapper && !header.includes(" ");
  // Under a banner with a comma in it, the comma in Python's times parts no cells.
  return !(table.delimiter === "," && times.some((time) => /:\d\d,\d/.test(String(time))));
}

/** Notes the lines of a whole log that were not in its format. It throws if they are most of it. */
export function checkCensus({ records, misfits, unreadable, firstMisfit }: Census, notes: Set<string>): void {
  if (!firstMisfit) return;
  const first = `line ${firstMisfit.line}: ${quoted(firstMisfit.text)}`;
  if (unreadable > records) {
    throw new ValidationError(
      `most of its lines (${grouped(unreadable)}) are not in the format of its first ones, such as ${first}. ` +
        "Name the parts of a line with --pattern, or store each line whole with --format lines",
    );
  }
  notes.add(
    misfits === 1
      ? `1 line is not in the log's format, and is stored as an item of its own. It is ${first}`
      : `${
        grouped(misfits)
      } lines are not in the log's format, and are stored as items of their own. The first is ${first}`,
  );
}
