import { Collection } from "../../mod.ts";
import { defineCommand } from "../command.ts";
import { printJson, printTable } from "../output/results.ts";
import { note } from "../output/terminal.ts";

export const command = defineCommand({
  usage: "",
  examples: ["rh collections", "rh collections --url redis://localhost:6390/2 --json"],
  async run(_args, flags) {
    const { sizes, initArgs } = await Collection.initStats({ limit: null });
    const list = Object.keys(sizes).sort().map((key) => ({
      collection: key,
      size: sizes[key],
      definition: initArgs[key][2],
    }));
    if (flags.json) return printJson(list);
    if (list.length === 0) return note("There are no collections yet. `rh import` or `rh create` makes one.");
    const rows = list.map(({ collection, size, definition }) => {
      return [collection, size, definition.uniqueField, definition.indexFields?.join(", ")];
    });
    return printTable(["collection", "items", "unique", "indexes"], rows, ["collection"]);
  },
});
