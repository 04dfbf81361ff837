import { defineCommand } from "../command.ts";
import { download } from "../download.ts";

export const command = defineCommand({
  usage: "[DIR]",
  details: "They show request logs, a unique field and references. DIR is the current folder unless given. " +
    "It needs no network and overwrites nothing.",
  examples: ["rh download-examples examples"],
  run: ([folder = "."], flags) => download("", folder, flags),
});
