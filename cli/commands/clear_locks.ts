import { Collection } from "../../mod.ts";
import { defineCommand } from "../command.ts";
import { collectionKeys, existingCollection } from "../open.ts";
import { report } from "../output/results.ts";

export const command = defineCommand({
  usage: "",
  details: "Writes take no lock. A reindex or an index build holds one, which expires by itself if its process dies; " +
    "this saves the wait.",
  examples: ["rh clear-locks"],
  async run(_args, flags) {
    const cleared: string[] = [];
    for (const key of await collectionKeys()) {
      if (await (await existingCollection(key))?.isLocked()) cleared.push(key);
    }
    await Collection.clearAllCollectionLocks();
    await report(flags, { cleared }, cleared.length > 0 ? `Unlocked ${cleared.join(", ")}.` : "Nothing was locked.");
  },
});
