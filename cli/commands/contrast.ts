import { contrast, type Difference, handleOf, parseDuration } from "../../lib/internal.ts";
import { display } from "../../lib/prompts/display.ts";
import { truncate } from "../../lib/prompts/table.ts";
import { defineCommand, limitOf, UsageError } from "../command.ts";
import { explainComparisons, explainNothing } from "../explain.ts";
import { openCollection } from "../open.ts";
import { withReadProgress } from "../output/progress.ts";
import { printJson, printTable } from "../output/results.ts";
import { note, print } from "../output/terminal.ts";
import { counted, grouped } from "../output/words.ts";
import { queryOptions, READ_FLAGS } from "../query.ts";

/** A value may be a whole stack trace. */
const LONGEST_VALUE = 100;
const BAR_CELLS = 10;
const EIGHTHS = " ▏▎▍▌▋▊▉";

/** A share as a percentage and a bar. Only none at all reads 0%, and only all 100%. */
function shareBar(share: number): string {
  const eighths = share > 0 ? Math.max(1, Math.round(share * BAR_CELLS * 8)) : 0;
  const percent = share > 0 && share < 0.001
    ? "<0.1"
    : (share < 1 ? Math.min(99, share * 100) : 100).toFixed(share > 0 && share < 0.095 ? 1 : 0);
  return `${percent.padStart(4)}% ${"█".repeat(eighths >> 3)}${EIGHTHS[eighths % 8]}`.trimEnd();
}

function valueText({ value }: Difference): string {
  if (typeof value === "object" && value !== null && "gte" in value) return `${value.gte} up to ${value.lt}`;
  return value === "" ? '""' : truncate(display(value), LONGEST_VALUE);
}

function checkLast(text: string): void {
  try {
    parseDuration(text, "--last");
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

export const command = defineCommand({
  usage: "COLLECTION [SEARCH...]",
  details:
    "SEARCH and --last select some items. Each row is a value that is commoner among them than among the others, " +
    "the most telling first. The other flags choose the items that are divided in two.",
  flags: {
    last: { value: "AGO", help: "Select the items of this last stretch of time: 15m, 1h" },
    fields: { value: "FIELDS", join: ",", help: "Compare only these fields (default: all that SEARCH does not name)" },
    limit: { value: "N", short: "n", help: "How many rows to show, or all (default: 10)" },
    ...READ_FLAGS,
  },
  examples: [
    "rh contrast log:request 'ms:>800' --since 1h",
    "rh contrast log:line level:error",
    "rh contrast log:line --last 1h",
  ],
  async run([key, ...words], flags) {
    const selection = { search: words.join(" "), since: flags.last };
    if (!selection.search.trim() && !flags.last) {
      throw new UsageError("say which items to compare with the others: a search such as 'ms:>800', or --last 1h");
    }
    if (flags.last) checkLast(flags.last);
    const [scope, limit] = [queryOptions(flags), limitOf(flags.limit, 10)];
    const collection = await openCollection(key);
    const { rows, selected, others } = await withReadProgress(() =>
      contrast(handleOf(collection), selection, "", { ...scope, fields: flags.fields, limit })
    );
    const sides = `${counted(selected, "selected item")} and ${counted(others, "other")}`;
    if (flags.json) await printJson(rows);
    else if (rows.length > 0) {
      await print(`What differs between ${sides}:\n`);
      await printTable(
        ["field", "value", "items", "of the selected", "of the others"],
        rows.map((row) => [row.field, valueText(row), row.count, shareBar(row.share), shareBar(row.otherShare)]),
        ["of the selected", "of the others"],
      );
    }
    for (const options of [scope, { ...scope, filter: "", ...selection }]) explainComparisons("", options);
    if (selected === 0) {
      note("No items are selected.");
      await explainNothing(
        collection,
        "",
        others === 0 ? scope : { ...scope, search: selection.search, since: flags.last ?? scope.since },
      );
    } else if (others === 0) {
      note(`All ${grouped(selected)} items are selected, so there are none to compare them with.`);
    } else if (rows.length === 0) note(`Nothing differs between ${sides} by more than chance would explain.`);
  },
});
