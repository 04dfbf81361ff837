import { makeSelections } from "../../lib/prompts/mod.ts";
import { Collection } from "../../mod.ts";
import { defineCommand, UsageError } from "../command.ts";
import { openCollection } from "../open.ts";
import { counted } from "../output/words.ts";
import { openShell } from "../shell.ts";

async function pickFromMenu(): Promise<string[]> {
  const { sizes } = await Collection.initStats({ limit: null });
  const choices = Object.keys(sizes).sort().map((key) => ({ key, size: counted(sizes[key], "item") }));
  const picked = await makeSelections(choices, {
    prompt: "Load which? (numbers, ranges or all)",
    itemFormat: "{key} ({size})",
    raiseInterrupt: true,
  });
  return picked.map(({ key }) => key);
}

export const command = defineCommand({
  usage: "[COLLECTION...]",
  details: "Without names, a menu offers the collections. Each is a variable (log:request is log_request) in a " +
    "JavaScript REPL that has the library loaded and shows a promise by its result.",
  flags: { run: { value: "FILE", help: "Run a one-file program that imports @redis-helper/core, and no REPL" } },
  examples: ["rh shell", "rh shell log:request web:url", "echo 'log_request.size()' | rh shell log:request"],
  async run(keys, flags) {
    if (flags.run) {
      if (keys.length > 0) throw new UsageError("--run takes no collections: the program opens its own");
      return (await import("../run_script.ts")).runScript(flags.run);
    }
    const chosen = keys.length > 0 ? [...new Set(keys)] : await pickFromMenu();
    await openShell(await Promise.all(chosen.map(openCollection)));
  },
});
