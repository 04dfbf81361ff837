import { oneRange, resolveBound } from "../../lib/internal.ts";
import type { Collection } from "../../mod.ts";
import { defineCommand } from "../command.ts";
import { explainComparisons, explainNothing } from "../explain.ts";
import { openCollection } from "../open.ts";
import { bucketLabels, EXACT_TIME, timeOf } from "../output/items.ts";
import { withReadProgress } from "../output/progress.ts";
import { printBars, printJson } from "../output/results.ts";
import { note } from "../output/terminal.ts";
import { joinTerms, type QueryOptions, queryOptions, READ_FLAGS, TERMS_HELP } from "../query.ts";

const MOST_BARS = 40;
const ROUND_SECONDS = [1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 86_400, 7 * 86_400, 28 * 86_400];

/** The shortest round bucket with which the chart fits a screen. */
async function fittingBucket(collection: Collection, terms: string, options: QueryOptions): Promise<string> {
  const range = oneRange(options, "histogram");
  const now = Date.now();
  // As the histogram itself has it: an open end is the furthest match, or now for a range that counts back.
  const [oldest, newest] = await Promise.all([range.start, range.end].map(async (bound, i) => {
    if (bound) return resolveBound(bound, now * 1000) / 1000;
    if (range.start?.ago) return now;
    const [item] = await collection.find(terms, {
      ...options,
      ...EXACT_TIME,
      limit: 1,
      desc: i === 1,
      allFields: false,
    });
    return item ? timeOf(item._ts).getTime() : NaN;
  }));
  const span = (newest - oldest) / 1000 || 0;
  const seconds = ROUND_SECONDS.find((size) => span / size <= MOST_BARS);
  if (seconds === undefined) return `${Math.ceil(span / MOST_BARS / (7 * 86_400))}:weeks`;
  return seconds < 86_400 ? `${seconds}:seconds` : `${seconds / 86_400}:days`;
}

export const command = defineCommand({
  usage: "COLLECTION [TERMS...]",
  details: TERMS_HELP,
  flags: {
    bucket: { value: "SIZE", help: "The time that one bar covers: 30s, 5m, 1h, 1d (default: to fit a screen)" },
    ...READ_FLAGS,
  },
  examples: [
    "rh histogram log:request status:500 --since 1h --bucket 5m",
    "rh histogram air:flight --bucket 1d --tz UTC",
  ],
  async run([key, ...terms], flags) {
    const [query, options] = [joinTerms(terms), queryOptions(flags)];
    const collection = await openCollection(key);
    const buckets = await withReadProgress(async () => {
      const bucket = flags.bucket ?? await fittingBucket(collection, query, options);
      return collection.histogram(query, { ...options, bucket });
    });
    const labels = bucketLabels(buckets.map(({ start }) => start), options.tsTz);
    if (flags.json) await printJson(buckets);
    else if (buckets.length === 0) note("No items match.");
    else await printBars(buckets.map(({ count }, i) => [labels[i], count]));
    explainComparisons(query, options);
    if (buckets.every(({ count }) => count === 0)) await explainNothing(collection, query, options);
  },
});
