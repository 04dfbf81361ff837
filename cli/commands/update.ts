import { printable } from "../../lib/prompts/printable.ts";
import { parseAssignments, VALUES_HELP } from "../assignments.ts";
import { defineCommand, nameList, UsageError } from "../command.ts";
import { openCollection, resolveItem } from "../open.ts";
import { printJson } from "../output/results.ts";
import { print } from "../output/terminal.ts";

export const command = defineCommand({
  usage: "COLLECTION ID [FIELD=VALUE...]",
  details: `ID is an id or a unique value. It prints each change as old | new. ${VALUES_HELP}`,
  flags: {
    "unset": { value: "FIELDS", join: ",", help: "Remove these fields" },
    "expect": { value: "FIELD=VALUE", join: "\0", help: "Change nothing unless the item has this value now" },
    "no-history": { help: "Do not keep the old values" },
  },
  examples: ["rh update web:url deno hits=4 --expect hits=3", "rh update log:request log:request:7 --unset error"],
  async run([key, name, ...pairs], flags) {
    if (pairs.length === 0 && !flags.unset) throw new UsageError("nothing to change: give FIELD=VALUE or --unset");
    const data = parseAssignments(pairs);
    const expect = flags.expect ? parseAssignments(flags.expect.split("\0")) : undefined;
    const collection = await openCollection(key);
    const options = { unset: nameList(flags.unset), expect, changeHistory: !flags["no-history"] };
    const changes = await collection.update(await resolveItem(collection, name), data, options);
    return flags.json ? printJson(changes) : print(changes.map(printable).join("\n") || "Nothing changed.");
  },
});
