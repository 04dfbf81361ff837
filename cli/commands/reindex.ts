import { DefinitionError } from "../../lib/errors.ts";
import { Collection } from "../../mod.ts";
import { defineCommand, nameList, UsageError } from "../command.ts";
import { describeDefinition } from "../definitions.ts";
import { openCollection, splitKey } from "../open.ts";
import { withProgress } from "../output/progress.ts";
import { printJson, printPairs } from "../output/results.ts";
import { quoted } from "../output/words.ts";

export const command = defineCommand({
  usage: "COLLECTION",
  details: "It mends whatever `rh check` reports. No item is changed, and the collection stays in use meanwhile.",
  flags: {
    "index": { value: "FIELDS", join: ",", help: "Add these indexes" },
    "drop-index": { value: "FIELDS", join: ",", help: "Drop these indexes" },
    "unique": { value: "FIELD", help: "Make this the unique field" },
    "no-unique": { help: "Have no unique field" },
  },
  examples: ["rh reindex log:request", "rh reindex log:request --drop-index uri --unique request_id"],
  async run([key], flags) {
    if (flags.unique && flags["no-unique"]) throw new UsageError("--unique and --no-unique exclude each other");
    const stored = await (await openCollection(key)).definition();
    const [indexes, dropped] = [stored.indexFields ?? [], nameList(flags["drop-index"])];
    const stray = dropped.find((field) => !indexes.includes(field));
    if (stray) {
      throw new DefinitionError(`${key} has no index on ${quoted(stray)}. It has: ${indexes.join(", ") || "none"}`);
    }
    const collection = new Collection(...splitKey(key), {
      ...stored,
      uniqueField: flags["no-unique"] ? undefined : flags.unique ?? stored.uniqueField,
      indexFields: [...indexes.filter((field) => !dropped.includes(field)), ...nameList(flags.index)],
    });
    await withProgress("Reindexing", () => collection.reindex());
    const definition = await collection.definition();
    if (flags.json) return printJson({ collection: key, definition });
    return printPairs([["reindexed", key], ...describeDefinition(definition)]);
  },
});
