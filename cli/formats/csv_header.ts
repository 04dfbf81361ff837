/** Whether the row that stands where a header should be is one, and whether the text is a table at all. */
import { ValidationError } from "../../lib/errors.ts";
import { quoted } from "../output/words.ts";
import type { CsvRecord } from "./csv_reader.ts";

const CLOCK = /\d:\d\d:\d\d/;
/** A time near the start, then words that are not part of it. Python's logging has a comma in its time. */
const LOG_LINE = new RegExp(
  String.raw`^[^,;|]{0,40}\d:\d\d:\d\d(?:[.,]\d+)?[^\s,;|]* +` +
    String.raw`(?![AP]M\b|[A-Z]{2,3}[TC](?:[,;|]|$)|[-+]\d|\d{4}(?:[,;|]|$))[^\s,;|]`,
);
/** A date, a time, an IP address, a URL or path, an email address or a UUID. */
const KINDS_OF_DATA = [
  /^\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}(?!\d)/,
  /\d:\d\d/,
  /^(?:\d{1,3}\.){3}\d/,
  /^(?:\w+:\/)?\/\S*$/,
  /^[^\s@]+@[^\s@]+$/,
  /^[\da-f]{8}-[\da-f]{4}-/i,
  /^(?:true|false)$/i,
];

/** Whether a cell is made of digits and their marks. */
export const isNumeric = (cell: string): boolean => /^[-+]?\d[\d.,]*$/.test(cell);

const isYear = (cell: string): boolean => /^(?:1[89]|2[01])\d\d$/.test(cell);
const wordsIn = (cell: string): number => cell.split(/\s+/, 10).length;

/** Patterns for logs that no format reads: the kernel's, and those that begin with the seconds since 1970. */
const PATTERNS = [
  String.raw`^\[ *(?<uptime>\d+\.\d+)\] (?<message>.*)`,
  String.raw`^\[(?<time>1\d{9}(?:\d{3})?)\] (?<message>.*)`,
  String.raw`^(?<time>1\d{9}(?:\d{3})?):? (?<message>.*)`,
];

/** The error for text that is in no known format. It suggests a pattern only if that fits most of these lines. */
export function notATable(lines: string[]): ValidationError {
  const fitting = PATTERNS.find((pattern) => lines.filter((line) => line.match(pattern)).length * 2 > lines.length);
  return new ValidationError(
    "it is a plain-text log in no known format, or other text that is not a table. Name the parts of a line with " +
      `--pattern${fitting ? ` '${fitting}'` : ""}, or store each line whole with --format lines. ` +
      "If it is a table, pass --format csv",
  );
}

/** Whether these are lines of prose or of a log, cut wherever they happen to have a comma. */
export function isPlainText(header: CsvRecord, rows: CsvRecord[], hasTitle: boolean, extension: string): boolean {
  const names = header.cells.filter(Boolean);
  const [first] = names;
  if (LOG_LINE.test(header.cells.join(",").slice(0, 300))) return true;
  if (extension === "csv" || extension === "tsv") return false;
  // The kernel's seconds since it started, or a process id.
  if (/^\[ *\d[\d.]*\] \S/.test(first)) return true;
  const isCalledLog = ["log", "out", "err"].includes(extension);
  if (header.cells.length === 1) {
    const sentences = rows.filter(({ cells }) => wordsIn(cells[0] ?? "") > 3).length;
    return isCalledLog || wordsIn(first) > 4 || /\p{Cc}|[:=]./u.test(first) ||
      (wordsIn(first) > 1 && sentences > rows.length / 2);
  }
  const fitting = rows.filter(({ cells }) => cells.length === header.cells.length).length;
  const isSentence = (name: string): boolean => CLOCK.test(name) ? wordsIn(name) > 3 : /: \S/.test(name);
  return (rows.length >= 5 && fitting < rows.length / 2) ||
    ((isCalledLog || hasTitle) && names.some(isSentence)) || (isCalledLog && hasTitle && rows.length === 0);
}

/** Throws if the header is the table's first row. Gives a note if it may be. */
export function checkHeader({ line, cells }: CsvRecord, rows: CsvRecord[]): string | undefined {
  const refuse = (what: string): never => {
    throw new ValidationError(
      `line ${line} holds ${what} where the names of the columns should be. ` +
        `Name them with --columns a,b,c, or pass --header-line ${line} if these are the names` +
        (cells.some((cell) => CLOCK.test(cell))
          ? ". If it is a log and no table, use --pattern or --format lines"
          : ""),
    );
  };
  const isLikeBelow = (i: number, test: (cell: string) => boolean): boolean => {
    if (!test(cells[i])) return false;
    const below = rows.map((row) => row.cells[i]).filter((cell) => cell && cell !== cells[i]);
    return below.length > 0 ? below.filter(test).length > below.length / 2 : rows.some((row) => row.cells[i]);
  };
  if (cells.filter(Boolean).every(isNumeric)) refuse("numbers");
  const data = cells.find((_, i) => KINDS_OF_DATA.some((kind) => isLikeBelow(i, (cell) => kind.test(cell))));
  if (data) refuse(`data, such as ${quoted(data)},`);

  // Numbers can name columns: years above other figures, a rising series such as 10, 25, 50, or pandas' 0.
  const numbers = cells.filter((cell, i) => isLikeBelow(i, isNumeric) && !(isYear(cell) && !isLikeBelow(i, isYear)));
  if (numbers.length === 0) return undefined;
  const rises = numbers.every((cell, i) => i === 0 || Number(cell) > Number(numbers[i - 1]));
  const isSeries = rises && !isNumeric(cells[0]) &&
    (numbers.length > 2 || numbers.join() === "0" || Number(numbers[1]) - Number(numbers[0]) === 1);
  const amongNames = cells.some((cell, i) =>
    cell && !isNumeric(cell) && rows.length > 0 && rows.every((row) => isNumeric(row.cells[i] ?? ""))
  );
  if (!isSeries && !amongNames) refuse(`data, such as ${quoted(numbers[0])},`);
  return `Line ${line} was taken for the header, though it has numbers in it. If it is a row, pass --columns a,b,c.`;
}
