import { startRepl } from "../lib/prompts/mod.ts";
import { printable } from "../lib/prompts/printable.ts";
import * as rh from "../mod.ts";
import { counted } from "./output/words.ts";

/** Opens a REPL with these collections under their `varName`, beside the library. */
export async function openShell(collections: rh.Collection[]): Promise<void> {
  const [input, settings, prompts] = await Promise.all([
    import("../lib/input/mod.ts"),
    import("../lib/settings/mod.ts"),
    import("../lib/prompts/mod.ts"),
  ]);
  const values = new Map<string, unknown>(Object.entries({ ...rh, rh, input, settings, prompts }));
  const loaded: string[] = [];
  let example = 'logs = new Collection("log", "request", { indexFields: "status" })';
  for (const collection of collections) {
    // `a:b_c` and `a_b:c` have one varName.
    let name = collection.varName;
    for (let n = 2; values.has(name); n++) name = `${collection.varName}_${n}`;
    values.set(name, collection);
    if (loaded.length === 0) example = `${name}.find("", { limit: 3 })`;
    const key = `${collection.namespace}:${collection.name}`;
    loaded.push(printable(`  ${name}  (${key}, ${counted(await collection.size(), "item")})`));
  }
  const banner = [
    loaded.length > 0 ? "Collections:" : "No collection is loaded.",
    ...loaded,
    "Also loaded: Collection and the rest of rh; input, settings, prompts.",
    `Try: ${example}`,
    "Tab completes. Ctrl+D leaves.",
  ];
  await startRepl(Object.fromEntries(values), { prompt: "rh> ", banner: banner.join("\n") });
}
