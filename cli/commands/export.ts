import { warnOfReferrers } from "../backup/references.ts";
import { defineCommand, nameList, UsageError } from "../command.ts";
import { explainComparisons, explainNothing } from "../explain.ts";
import { EXPORT_FORMATS, exported, writeItems } from "../formats/item_writer.ts";
import { openCollection } from "../open.ts";
import { EXACT_TIME, type Item } from "../output/items.ts";
import { withProgress, withReadProgress } from "../output/progress.ts";
import { write } from "../output/terminal.ts";
import { joinTerms, narrowedTo, queryOptions, READ_FLAGS, TERMS_HELP } from "../query.ts";

export const command = defineCommand({
  usage: "COLLECTION [TERMS...]",
  details:
    `Items go to stdout, oldest first. From JSON Lines, the default, import restores the same items and times. ` +
    TERMS_HELP,
  flags: {
    format: { value: "FORMAT", choices: EXPORT_FORMATS, help: "What to write" },
    fields: { value: "FIELDS", join: ",", help: "Only these fields or paths; _id and _ts may be among them" },
    bom: { help: "Begin with a byte-order mark, which Excel needs to read UTF-8" },
    ...READ_FLAGS,
  },
  examples: [
    "rh export log:request > requests.jsonl",
    "rh export log:request status:500 --since 7d --format csv > errors.csv",
  ],
  async run([key, ...terms], flags) {
    const format = flags.format ?? (flags.json ? "json" : "jsonl");
    if (flags.json && format !== "json") throw new UsageError(`--json and --format ${format} exclude each other`);
    const [query, options] = [joinTerms(terms), queryOptions(flags)];
    const collection = await openCollection(key);
    const total = await withReadProgress(() => collection.count(query, options));
    if (typeof total !== "number") throw new UsageError("export takes one time range");
    const { expectedFields } = await collection.definition();
    const fields = flags.fields ? nameList(flags.fields) : undefined;
    explainComparisons(query, options);
    if (total === 0) await explainNothing(collection, query, options);
    await warnOfReferrers(key);
    if (flags.bom) await write("\ufeff");
    await withProgress("Exporting", (advance) => {
      async function* items(): AsyncGenerator<Item> {
        let done = 0;
        for await (const item of collection.scan(query, { ...options, ...EXACT_TIME, ...narrowedTo(fields) })) {
          advance(++done, total as number);
          yield exported(item);
        }
      }
      return writeItems(items(), format, fields, expectedFields);
    });
  },
});
