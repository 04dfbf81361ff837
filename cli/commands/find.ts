import { printableLines } from "../../lib/prompts/printable.ts";
import { defineCommand, limitOf, nameList, UsageError, wholeNumber } from "../command.ts";
import { explainComparisons, explainNothing, explainSort } from "../explain.ts";
import { exported, writeItems } from "../formats/item_writer.ts";
import { openCollection } from "../open.ts";
import { inOrder } from "../output/column_order.ts";
import { EXACT_TIME, type Item, itemTemplate, printItems, readable } from "../output/items.ts";
import { withReadProgress } from "../output/progress.ts";
import { printJson } from "../output/results.ts";
import { note, paint, print } from "../output/terminal.ts";
import { grouped, quoted } from "../output/words.ts";
import { FIELDS_HELP, joinTerms, narrowedTo, queryOptions, READ_FLAGS, sortedFields, TERMS_HELP } from "../query.ts";

const FORMATS = ["table", "json", "jsonl", "csv"];

function formatOf({ format, json }: { format?: string; json?: boolean }): string {
  if (format === undefined) return json ? "json" : "table";
  if (json && format !== "json") throw new UsageError("--json and --format exclude each other");
  if (FORMATS.includes(format) || format.includes("{")) return format;
  throw new UsageError(`--format takes ${FORMATS.join(", ")} or a template like '{host}'; found ${quoted(format)}`);
}

async function show(
  items: Item[],
  format: string,
  fields: string[] | undefined,
  zone: string,
  order?: string[],
): Promise<void> {
  if (format === "jsonl" || format === "csv") return writeItems(items.map(exported), format, fields, order);
  if (items.length === 0) return note("No items match.");
  if (format !== "table") return print(items.map(itemTemplate(format, zone)).join("\n"));
  const rows = items.map((item) => readable(item, zone));
  return await printItems(rows, fields ?? inOrder(["_id", "_ts", ...rows.flatMap(Object.keys)], order));
}

export const command = defineCommand({
  usage: "COLLECTION [TERMS...]",
  details: `The newest come first, or the oldest when the range has a start. ${TERMS_HELP} ${FIELDS_HELP}`,
  flags: {
    ...READ_FLAGS,
    limit: { value: "N", short: "n", help: "How many to show, or all (default: 20)" },
    offset: { value: "N", help: "How many to pass over first" },
    sort: { value: "FIELDS", join: ",", help: "Order by these fields; - in front is descending, as in city,-age" },
    order: { value: "ORDER", choices: ["newest", "oldest"], help: "Which come first" },
    fields: { value: "FIELDS", join: ",", help: "Only these fields or paths; _id and _ts may be among them" },
    format: { value: "FORMAT", help: `${FORMATS.join(", ")}, or a template such as '{status} {uri}'` },
  },
  examples: [
    "rh find log:request status:500 status:503 --since 1h",
    "rh find log:request 'status:>=400, host:!a.example' --fields _ts,status,uri",
    "rh find log:request --filter 'uri:/api/*, ms:>800' --sort -ms",
    "rh find log:app --search 'timeout payment -level:info'",
    "rh find log:request --limit 3 --format '{_ts} {uri} took {ms:.1f} ms'",
  ],
  async run([key, ...terms], flags) {
    const [format, query, options] = [formatOf(flags), joinTerms(terms), queryOptions(flags)];
    const fields = flags.fields ? nameList(flags.fields) : undefined;
    const limit = limitOf(flags.limit, 20);
    const offset = wholeNumber("offset", flags.offset);
    const collection = await openCollection(key);
    const found = await withReadProgress(() =>
      collection.find(query, {
        ...options,
        ...format !== "json" && EXACT_TIME,
        ...narrowedTo(fields),
        limit,
        offset,
        desc: flags.order && flags.order === "newest",
        sortBy: flags.sort,
      })
    ) as unknown as Item[] | Record<string, Item[]>;
    const explain = (): Promise<void> => {
      const items = Object.values(found).flat();
      explainComparisons(query, options);
      if (items.length === 0) return explainNothing(collection, query, options);
      return explainSort(collection, sortedFields(flags.sort), items[0], options);
    };
    if (format === "json") return printJson(found).then(explain);
    const { expectedFields } = await collection.definition();

    if (!Array.isArray(found)) {
      if (format === "jsonl" || format === "csv") throw new UsageError(`--format ${format} takes one time range`);
      for (const [range, items] of Object.entries(found)) {
        await print(paint("cyan", printableLines(range)));
        await show(items, format, fields, options.tsTz, expectedFields);
      }
      return explain();
    }
    await show(found, format, fields, options.tsTz, expectedFields);
    await explain();
    if (flags.limit === undefined && found.length === limit) {
      const total = await withReadProgress(() => collection.count(query, options)) as number;
      if (total > limit) note(`${limit} of ${grouped(total)} shown. --limit N or --limit all shows more.`);
    }
  },
});
