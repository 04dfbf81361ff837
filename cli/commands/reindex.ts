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
  details: "It mends whatever `rh check` reports. The collection stays in use meanwhile.",
  flags: {
    "index": { value: "FIELDS", join: ",", help: "Add these indexes" },
    "unique-index": { value: "FIELDS", join: ",", help: "Add these unique indexes" },
    "drop-index": { value: "FIELDS", join: ",", help: "Drop these indexes, unique or not" },
    "unique": { value: "FIELD", help: "Make this the unique field" },
    "no-unique": { help: "Have no unique field" },
    "no-feed": { help: "Turn the change feed off, and delete its entries" },
    "drop-damaged-blocks": { help: "Remove the blocks of a packed collection that cannot be read, with their items" },
  },
  examples: ["rh reindex log:request", "rh reindex log:request --drop-index uri --unique request_id"],
  async run([key], flags) {
    if (flags.unique && flags["no-unique"]) throw new UsageError("--unique and --no-unique exclude each other");
    const stored = await (await openCollection(key)).definition();
    const { indexFields = [], uniqueIndexes = [] } = stored;
    const [indexes, dropped] = [[...indexFields, ...uniqueIndexes], nameList(flags["drop-index"])];
    const kept = (fields: string[]): string[] => fields.filter((field) => !dropped.includes(field));
    const stray = dropped.find((field) => !indexes.includes(field));
    if (stray) {
      throw new DefinitionError(`${key} has no index on ${quoted(stray)}. It has: ${indexes.join(", ") || "none"}`);
    }
    const collection = new Collection(...splitKey(key), {
      ...stored,
      uniqueField: flags["no-unique"] ? undefined : flags.unique ?? stored.uniqueField,
      indexFields: [...kept(indexFields), ...nameList(flags.index)],
      uniqueIndexes: [...kept(uniqueIndexes), ...nameList(flags["unique-index"])],
      feed: flags["no-feed"] ? undefined : stored.feed,
    });
    await withProgress("Reindexing", () => collection.reindex({ dropDamagedBlocks: flags["drop-damaged-blocks"] }));
    const definition = await collection.definition();
    if (flags.json) return printJson({ collection: key, definition });
    return printPairs([["reindexed", key], ...describeDefinition(definition)]);
  },
});
