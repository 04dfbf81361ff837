import { baseKeyOf } from "../../lib/internal.ts";
import { printable } from "../../lib/prompts/printable.ts";
import { stdin } from "../../lib/runtime/stdio.ts";
import { BackupReader } from "../backup/reader.ts";
import { referredBy } from "../backup/references.ts";
import { type Outcome, restoreFile } from "../backup/restore_file.ts";
import { defineCommand, UsageError, wholeNumber } from "../command.ts";
import { openFile } from "../formats/files.ts";
import { readPipe } from "../formats/text_source.ts";
import { about } from "../import/job.ts";
import { onInterrupt } from "../interrupt.ts";
import { splitKey } from "../open.ts";
import { withProgress } from "../output/progress.ts";
import { printJson } from "../output/results.ts";
import { note, print } from "../output/terminal.ts";
import { counted, grouped } from "../output/words.ts";

function sentence({ collection, status, items, expired }: Outcome): string {
  if (status === "already restored") return `${collection} was restored earlier, and is left as it is.`;
  const gone = expired > 0 ? `, of which ${grouped(expired)} ${expired === 1 ? "has" : "have"} expired since` : "";
  return `Restored ${counted(items, "item")} to ${collection}${gone}.`;
}

export const command = defineCommand({
  usage: "FILE [COLLECTION...]",
  details: "FILE is what `rh backup` wrote, gzipped or not; - is stdin. It restores every collection in it, unless " +
    "some are named. It never writes into a collection that exists, and none can be opened until the whole file " +
    "has been read and checked. After an interruption, run it again.",
  flags: {
    "as": { value: "COLLECTION", help: "Give the one collection another name" },
    "shards": { value: "N", help: "Spread each collection over this many shards; 1 for none (default: as it was)" },
    "packed": { help: "Make each collection packed, unless that would lose something (default: as it was)" },
    "no-packed": { help: "Make each collection an ordinary one" },
    "no-unique": { help: "Make the unique field and the unique indexes ordinary indexes" },
  },
  examples: [
    "rh restore all.jsonl.gz",
    "rh restore all.jsonl.gz app:user --as old:user",
    "rh restore requests.jsonl --shards 12 --url redis://cluster.example",
    "rh backup log:request | rh restore - --as log:packed --packed",
  ],
  async run([path, ...only], flags) {
    if (flags.as) baseKeyOf(...splitKey(flags.as));
    if (path === "-" && stdin.isTerminal()) throw new UsageError("- reads a backup from a pipe, and none is given");
    if (flags.packed && flags["no-packed"]) throw new UsageError("give --packed or --no-packed, not both");
    const packed = flags["no-packed"] ? false : flags.packed;
    const noUnique = flags["no-unique"] ?? false;
    const shards = wholeNumber("shards", flags.shards, 1);
    const outcomes = await about(path, async () => {
      const file = path === "-" ? undefined : await openFile(path);
      try {
        const reader = await BackupReader.open(readPipe(file));
        using interrupt = onInterrupt();
        const options = { only, as: flags.as, shards, packed, noUnique, signal: interrupt.signal };
        const outcomes = await withProgress("Restoring", (advance) => restoreFile(reader, options, advance));
        for (const { name, definition } of flags.as && flags.as !== only[0] ? reader.header.collections : []) {
          if (name === only[0] || !referredBy(definition).includes(only[0])) continue;
          note(`${name} goes on referring to ${only[0]}, not to ${flags.as}.`);
        }
        return outcomes;
      } finally {
        await file?.close();
      }
    });
    return flags.json ? printJson(outcomes) : print(outcomes.map(sentence).map(printable).join("\n"));
  },
});
