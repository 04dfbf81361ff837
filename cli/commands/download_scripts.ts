import { defineCommand } from "../command.ts";
import { download } from "../download.ts";

export const command = defineCommand({
  usage: "[DIR]",
  details: "They are a note taker, a shell and a report, to make your own. DIR is the current folder unless given. " +
    "It needs no network and overwrites nothing.",
  examples: ["rh download-scripts scripts"],
  run: ([folder = "."], flags) => download("scripts/", folder, flags),
});
