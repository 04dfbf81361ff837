/** The rows of an aggregate, for people or for other programs. */
import { type AggregateReport, resultOfReport } from "../../lib/internal.ts";
import { stdout } from "../../lib/runtime/stdio.ts";
import { writeItems } from "../formats/item_writer.ts";
import { jsonText } from "../formats/json_text.ts";
import { bucketLabels, withClockTimes } from "./items.ts";
import { printJson, printTable } from "./results.ts";
import { print } from "./terminal.ts";

export const AGGREGATE_FORMATS = ["table", "csv", "jsonl", "json"] as const;

interface Layout {
  hasBuckets: boolean;
  /** The names that the rows are sorted by. The first measure among them gets the bars. */
  sorted: string[];
  zone: string;
}

/** Three decimals, or four digits if that says more. */
function rounded(value: unknown): unknown {
  if (typeof value !== "number" || Number.isInteger(value)) return value;
  return Number(Math.abs(value) >= 1 ? value.toFixed(3) : value.toPrecision(4));
}

function printAsTable({ rows, keys, measures }: AggregateReport, columns: string[], layout: Layout): Promise<void> {
  const names = measures.map(({ name }) => name);
  const starts = layout.hasBuckets ? bucketLabels(rows.map(({ start }) => start as Date), layout.zone) : undefined;
  const cells = rows.map((row, i) => {
    const shown = withClockTimes(row, layout.zone);
    return [
      ...starts ? [starts[i]] : [],
      ...keys.map(({ name }) => shown[name] === "" ? '""' : shown[name]),
      ...names.map((name) => stdout.isTerminal() ? rounded(shown[name]) : shown[name]),
    ];
  });
  const charted = layout.sorted.find((name) => names.includes(name)) ?? names[0];
  const bars = stdout.isTerminal() && rows.length > 1 ? rows.map((row) => row[charted]) : undefined;
  return printTable(columns, cells, ["start"], bars);
}

/** Without rows, a table and JSON Lines print nothing, and CSV prints its header. */
export async function printAggregate(
  report: AggregateReport,
  format: typeof AGGREGATE_FORMATS[number],
  layout: Layout,
): Promise<void> {
  const { rows, keys, measures } = report;
  const columns = [...layout.hasBuckets ? ["start"] : [], ...[...keys, ...measures].map(({ name }) => name)];
  if (format === "json") await printJson(resultOfReport(report));
  else if (format === "csv") await writeItems(rows, "csv", columns);
  else if (rows.length === 0) return;
  else if (format === "jsonl") await print(rows.map((row) => jsonText(row)).join("\n"));
  else await printAsTable(report, columns, layout);
}
