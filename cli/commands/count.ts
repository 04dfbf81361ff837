import { defineCommand } from "../command.ts";
import { openCollection } from "../open.ts";
import { printJson, printTable } from "../output/results.ts";
import { joinTerms, TERMS_HELP, TIME_FLAGS, timeOptions } from "../query.ts";

export const command = defineCommand({
  usage: "COLLECTION [TERMS...]",
  details: `Over one time range it prints just the number. ${TERMS_HELP}`,
  flags: TIME_FLAGS,
  examples: [
    "rh count log:request status:500",
    "rh count log:request --since 1h,15m,5m",
    "rh count air:flight origin:ORD --start-ts 2001-02 --end-ts 2001-03 --tz UTC",
  ],
  async run([key, ...terms], flags) {
    const time = timeOptions(flags);
    const counts = await (await openCollection(key)).count(joinTerms(terms), time);
    if (flags.json || typeof counts === "number") return printJson(counts);
    return printTable(["range", "count"], Object.entries(counts));
  },
});
