import { display } from "../../lib/prompts/display.ts";
import { stderr } from "../../lib/runtime/stdio.ts";
import { defineCommand, nameList, UsageError, wholeNumber } from "../command.ts";
import { explainComparisons } from "../explain.ts";
import { jsonText } from "../formats/json_text.ts";
import { onInterrupt } from "../interrupt.ts";
import { openCollection } from "../open.ts";
import { EXACT_TIME, type Item, itemTemplate, readable } from "../output/items.ts";
import { note, paint, print } from "../output/terminal.ts";
import { FILTER_FLAG, joinTerms, queryOptions, SEARCH_FLAGS, TERMS_HELP, ZONE_FLAG } from "../query.ts";

function logLine(item: Item, zone: string): string {
  const { _id, _ts, ...fields } = readable(item, zone);
  const pairs = Object.entries(fields).map(([name, value]) => `${paint("cyan", display(name))}=${display(value)}`);
  return [paint("dim", String(_ts)), display(_id), ...pairs].join("  ");
}

export const command = defineCommand({
  usage: "COLLECTION [TERMS...]",
  details: `It runs until Ctrl+C. With --json, each item is one line of JSON. ${TERMS_HELP}`,
  flags: {
    fields: { value: "FIELDS", join: ",", help: "Only these fields or paths" },
    format: { value: "TEMPLATE", help: "A line for each item, such as '{status} {uri}'" },
    limit: { value: "N", short: "n", help: "End after this many items" },
    ...SEARCH_FLAGS,
    ...FILTER_FLAG,
    ...ZONE_FLAG,
  },
  examples: ["rh tail log:request", "rh tail log:request 'status:>=500' --format '{_ts} {status} {uri}'"],
  async run([key, ...terms], flags) {
    if (flags.format && (flags.json || !flags.format.includes("{"))) {
      throw new UsageError("--format takes a template like '{host}', and excludes --json");
    }
    const { filter, search, searchFields, tsTz: zone } = queryOptions(flags);
    const template = flags.format && itemTemplate(flags.format, zone);
    const line = flags.json ? jsonText : template || ((item: Item): string => logLine(item, zone));
    let left = wholeNumber("limit", flags.limit, 1) ?? Infinity;
    const collection = await openCollection(key);
    using interrupt = onInterrupt();
    const items = collection.tail(joinTerms(terms), {
      signal: interrupt.signal,
      filter,
      search,
      searchFields,
      tsTz: zone,
      ...!flags.json && EXACT_TIME,
      ...flags.fields && { getFields: nameList(flags.fields).filter((name) => name !== "_id" && name !== "_ts") },
    });
    explainComparisons(joinTerms(terms), { filter, search, tsTz: zone });
    if (stderr.isTerminal()) note(`Following ${key}. Ctrl+C ends it.`);
    for await (const item of items) {
      await print(line(item));
      if (--left === 0) break;
    }
  },
});
