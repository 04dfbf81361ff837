import { oneRange } from "../../lib/internal.ts";
import { display } from "../../lib/prompts/display.ts";
import type { Collection } from "../../mod.ts";
import { defineCommand, limitOf } from "../command.ts";
import { explainComparisons, explainFields, explainNothing } from "../explain.ts";
import { openCollection } from "../open.ts";
import type { Item } from "../output/items.ts";
import { withReadProgress } from "../output/progress.ts";
import { printBars, printJson } from "../output/results.ts";
import { note } from "../output/terminal.ts";
import { FIELDS_HELP, joinTerms, type QueryOptions, queryOptions, READ_FLAGS, TERMS_HELP } from "../query.ts";

async function commonest(
  collection: Collection,
  field: string,
  terms: string,
  options: QueryOptions & { limit: number | null },
): Promise<[value: unknown, count: number][]> {
  const { indexFields = [], uniqueIndexes = [], uniqueField } = await collection.definition();
  if ([...indexFields, ...uniqueIndexes, uniqueField].includes(field)) return collection.countBy(field, terms, options);
  // The measure is named `_pos` because no field can have that name.
  const rows: Item[] = await collection.aggregate({ _pos: "count" }, terms, { ...options, by: [field] });
  return rows.map((row) => Object.values(row) as [unknown, number]);
}

export const command = defineCommand({
  usage: "COLLECTION FIELD [TERMS...]",
  details: `FIELD is any field, or a path into one. A list counts under each of its elements. ${FIELDS_HELP} ` +
    TERMS_HELP,
  flags: { limit: { value: "N", short: "n", help: "How many values to show, or all (default: 10)" }, ...READ_FLAGS },
  examples: [
    "rh top log:request host",
    "rh top log:request uri status:500 --since 1d --limit 5",
    "rh top log:app 'pattern(message)'",
  ],
  async run([key, field, ...terms], flags) {
    const [query, options, limit] = [joinTerms(terms), queryOptions(flags), limitOf(flags.limit, 10)];
    // The library's own refusal would name its method.
    oneRange(options, "top");
    const collection = await openCollection(key);
    const counts = await withReadProgress(() => commonest(collection, field, query, { ...options, limit }));
    if (flags.json) await printJson(counts);
    else if (counts.length === 0) note("No items match.");
    else await printBars(counts.map(([value, count]) => [value === "" ? '""' : display(value), count]));
    explainComparisons(query, options);
    if (counts.length === 0) await explainNothing(collection, query, options);
    else if (counts.every(([value]) => value === null)) await explainFields(collection, [field], options);
  },
});
