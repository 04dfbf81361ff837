import stringWidth from "string-width";
import { display } from "./display.ts";
import { truncate } from "./wrap.ts";

export { truncate };

const GAP = "  ";
const NARROWEST_COLUMN = 4;

/** Options of `renderTable`. */
export interface TableOptions {
  /** The widest columns are cut, with `…`, until a line fits. Numbers are never cut, nor a column below 4 cells. */
  maxWidth?: number;
  /** The headers of other columns that are never cut. */
  uncut?: readonly string[];
}

/** Narrows the widest columns until the total is at most `room`. No column gets narrower than its entry in `floors`. */
function fit(widths: number[], floors: number[], room: number): number[] {
  const under = (ceiling: number): number[] => widths.map((width, i) => Math.min(width, Math.max(ceiling, floors[i])));
  const total = (list: number[]): number => list.reduce((sum, width) => sum + width, 0);
  if (total(widths) <= room) return widths;
  let ceiling = Math.floor(room);
  while (ceiling > 0 && total(under(ceiling)) > room) ceiling--;
  let spare = room - total(under(ceiling));
  return under(ceiling).map((width, i) => width < widths[i] && spare-- > 0 ? width + 1 : width);
}

const isNumber = (value: unknown): boolean => typeof value === "number" || typeof value === "bigint";
const isAbsent = (value: unknown): boolean => value === undefined || value === null;

/**
 * A header, a rule and one line per row, with no final line break. Cells may hold any value and are made printable;
 * `undefined` is an empty cell. A column of numbers is right-aligned.
 */
export function renderTable(
  headers: readonly string[],
  rows: readonly (readonly unknown[])[],
  { maxWidth = Infinity, uncut = [] }: TableOptions = {},
): string {
  const titles = headers.map(display);
  const cells = rows.map((row) => headers.map((_, i) => row[i] === undefined ? "" : display(row[i])));
  const numeric = headers.map((_, i) =>
    rows.some((row) => isNumber(row[i])) && rows.every((row) => isNumber(row[i]) || isAbsent(row[i]))
  );
  const content = headers.map((_, i) => cells.reduce((widest, row) => Math.max(widest, stringWidth(row[i])), 1));
  const widths = fit(
    content.map((width, i) => Math.max(width, stringWidth(titles[i]))),
    content.map((width, i) => Math.max(NARROWEST_COLUMN, numeric[i] || uncut.includes(headers[i]) ? width : 0)),
    maxWidth - GAP.length * (headers.length - 1),
  );
  const line = (row: string[]): string =>
    row.map((cell, i) => {
      const text = truncate(cell, widths[i]);
      const padding = " ".repeat(widths[i] - stringWidth(text));
      return numeric[i] ? padding + text : text + padding;
    }).join(GAP).trimEnd();
  return [titles, widths.map((width) => "-".repeat(width)), ...cells].map(line).join("\n");
}
