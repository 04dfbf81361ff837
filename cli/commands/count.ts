import { defineCommand } from "../command.ts";
import { explainComparisons, explainNothing } from "../explain.ts";
import { openCollection } from "../open.ts";
import { withReadProgress } from "../output/progress.ts";
import { printJson, printTable } from "../output/results.ts";
import { joinTerms, queryOptions, READ_FLAGS, TERMS_HELP } from "../query.ts";

export const command = defineCommand({
  usage: "COLLECTION [TERMS...]",
  details: `Over one time range it prints just the number. ${TERMS_HELP}`,
  flags: READ_FLAGS,
  examples: [
    "rh count log:request status:500",
    "rh count log:request --since 1h,15m,5m",
    "rh count log:app --search 'timeout payment -level:info'",
    "rh count air:flight origin:ORD --start-ts 2001-02 --end-ts 2001-03 --tz UTC",
  ],
  async run([key, ...terms], flags) {
    const [query, options] = [joinTerms(terms), queryOptions(flags)];
    const collection = await openCollection(key);
    const counts: number | Record<string, number> = await withReadProgress(() => collection.count(query, options));
    if (flags.json || typeof counts === "number") await printJson(counts);
    else await printTable(["range", "count"], Object.entries(counts));
    explainComparisons(query, options);
    // A count of 0 in a bare time range is an ordinary answer, which needs no explanation.
    if (counts === 0 && (query || options.filter || options.search)) await explainNothing(collection, query, options);
  },
});
