import { ValidationError } from "../../lib/errors.ts";
import { quoted } from "../output/words.ts";
import { checkHeader, isNumeric, isPlainText, notATable } from "./csv_header.ts";
import { type CsvRecord, CsvSplitter } from "./csv_reader.ts";

/** How a table lies in its file. */
export interface CsvLayout {
  delimiter: string;
  /** The cells of the header, with `""` for a column that has no name. */
  names: string[];
  /** Rows start after this line. */
  headerLine: number;
  /** How many lines with text stand above the header. */
  titleLines: number;
  /** A note, if the header may be a row. */
  doubt?: string;
}

/** What the user said about the layout. */
export interface LayoutHints {
  delimiter?: string;
  headerLine?: number;
  /** The names for a file that has no header. */
  columns?: string[];
}

const DELIMITERS = ["\t", ";", ",", "|"];
const MOST_TITLE_ROWS = 30;

const filled = ({ cells }: CsvRecord): number => cells.filter(Boolean).length;

function splitAll(lines: string[], delimiter: string): CsvRecord[] {
  const splitter = new CsvSplitter(delimiter, lines[0]?.split(delimiter).length);
  return [...splitter.push(lines), ...splitter.end()];
}

/** The records that hold anything. */
function split(lines: string[], delimiter: string): CsvRecord[] {
  return splitAll(lines, delimiter).filter((record) => filled(record) > 0);
}

/** The most common number of cells, the larger of equals. */
function usualWidth(records: CsvRecord[]): number {
  const byWidth = [...Map.groupBy(records, ({ cells }) => cells.length)];
  return byWidth.sort(([a, as], [b, bs]) => bs.length - as.length || b - a)[0]?.[0] ?? 1;
}

/** Whether a record stands above the table: a title, a comment, export details, or names of groups of columns. */
function isTitle(record: CsvRecord, next: CsvRecord, width: number): boolean {
  const { cells } = record;
  if (/^(```|sep=.?$)/.test(cells[0])) return true;
  if (width === 1) return false;
  if (filled(record) === 1 && cells[0] !== "") return true;
  if (cells.findLastIndex(Boolean) + 1 < width) {
    if (/^#.|:$/.test(cells[0]) || next.line > record.line + 1) return true;
  }
  return filled(record) <= width / 2 && !next.cells.some(isNumeric) &&
    (width > 2 || cells[0] !== "");
}

function findHeader(records: CsvRecord[]): number {
  const width = usualWidth(records.filter(({ cells }) => !/^# /.test(cells[0])));
  const top = records.slice(0, MOST_TITLE_ROWS);
  // Only a row that fills more of the table shows that those above it are not the header.
  const at = top.findIndex((record, i) =>
    i + 1 === records.length || !isTitle(record, records[i + 1], width) ||
    (width > 1 && !top.slice(i + 1).some((later) => filled(later) > filled(record)))
  );
  return Math.max(at, 0);
}

/** The delimiter under which the header has several names and most rows have as many cells. */
function findDelimiter(lines: string[], hints: LayoutHints): string {
  const declared = /^"?sep=(.)"?$/i.exec(lines[0] ?? "");
  if (declared) return declared[1];
  const scores = DELIMITERS.map((delimiter) => {
    const records = split(lines.slice(hints.headerLine ? hints.headerLine - 1 : 0), delimiter);
    const rows = hints.columns || hints.headerLine ? records : records.slice(findHeader(records));
    const width = rows[0]?.cells.length ?? 1;
    // One column of decimal commas is not two columns under a title.
    const isCut = rows.length < records.length && rows[0].cells.every(isNumeric);
    if (width === 1 || isCut) return { delimiter, fits: 0, width };
    return { delimiter, fits: rows.filter(({ cells }) => cells.length === width).length, width };
  });
  const [best] = scores.sort((a, b) => b.fits - a.fits || b.width - a.width);
  // A single column. No line holds a line break, so commas in its values split nothing.
  return best.fits > 0 ? best.delimiter : "\n";
}

/** Finds the delimiter and the header among a file's first lines. With its `extension`, it may be no table at all. */
export function detectLayout(lines: string[], hints: LayoutHints = {}, extension?: string): CsvLayout {
  const delimiter = hints.delimiter ?? findDelimiter(lines, hints);
  if (hints.columns) return { delimiter, names: hints.columns, headerLine: hints.headerLine ?? 0, titleLines: 0 };
  const records = split(lines, delimiter);
  const at = hints.headerLine ? records.findIndex(({ line }) => line === hints.headerLine) : findHeader(records);
  const header = records[at];
  if (!header) {
    throw new ValidationError(
      hints.headerLine
        ? `line ${hints.headerLine} holds no header: check --header-line`
        : "it holds no header and no rows",
    );
  }
  const rows = records.slice(at + 1);
  if (extension !== undefined && isPlainText(header, rows, at > 0, extension)) throw notATable(lines);
  const mayBeLines = delimiter === "\n" && extension !== undefined && extension !== "csv";
  const doubt = hints.headerLine
    ? undefined
    : checkHeader(header, rows) ?? (mayBeLines
      ? `It was read as one column under the header ${
        quoted(header.cells[0])
      }. If that is a line like the others, pass --format lines.`
      : undefined);
  const damage = splitAll(lines, delimiter).find(({ problem }) => problem);
  if (damage && damage.line < header.line && !hints.headerLine) {
    throw new ValidationError(`line ${damage.line}: ${damage.problem}. Mend it, or pass --header-line N`);
  }
  return { delimiter, names: header.cells, headerLine: header.line, titleLines: at, doubt };
}
