// A report to run from cron: how large each collection is, and how much of it changed lately.
import { Collection } from "@redis-helper/core";

const { sizes } = await Collection.initStats({ limit: null });
const report: Record<string, object> = {};

for (const [key, items] of Object.entries(sizes)) {
  const collection = await Collection.getModel(key);
  report[key] = {
    items,
    "last hour": await collection.count("", { since: "1:hour" }),
    "last day": await collection.count("", { since: "1:day" }),
  };
}

console.table(report);
