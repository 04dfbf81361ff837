import { defineCommand } from "../command.ts";
import { confirm, YES_FLAG } from "../confirm.ts";
import { openCollection } from "../open.ts";
import { withProgress } from "../output/progress.ts";
import { report } from "../output/results.ts";
import { counted } from "../output/words.ts";

export const command = defineCommand({
  usage: "COLLECTION",
  details: "Its items, indexes, history and definition all go. It asks first.",
  flags: YES_FLAG,
  examples: ["rh drop log:request", "rh export tmp:trial > trial.jsonl && rh drop tmp:trial --yes"],
  async run([key], flags) {
    const collection = await openCollection(key);
    const size = await collection.size();
    await confirm(`Drop ${key} and its ${counted(size, "item")}`, flags);
    await withProgress("Dropping", () => collection.clearKeyspace());
    await report(flags, { collection: key, deleted: size }, `Dropped ${key} and its ${counted(size, "item")}.`);
  },
});
