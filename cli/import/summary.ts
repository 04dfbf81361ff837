import { handleOf } from "../../lib/internal.ts";
import { printable } from "../../lib/prompts/printable.ts";
import { printJson, printTable } from "../output/results.ts";
import { print } from "../output/terminal.ts";
import { counted } from "../output/words.ts";
import type { Job } from "./job.ts";

/** The sentence that names the indexes which import chose. */
export function indexNote({ chosenIndexes }: Job): string {
  return `Indexed by ${new Intl.ListFormat("en-GB").format(chosenIndexes)} (--index chooses others).`;
}

/** Prints what an import did. With several files, `encoding` and the format are the first one's. */
export async function printSummary(job: Job, asJson: boolean, encoding?: string): Promise<void> {
  const { key, tally: { stored, skipped }, chosenIndexes, collection } = job;
  const removed = collection ? handleOf(collection).retired : 0;
  const readings = new Map(job.surveys.flatMap(({ readings }) => [...readings]));
  const columns = job.columns.order.flatMap((name) => readings.has(name) ? [{ name, ...readings.get(name)! }] : []);
  if (asJson) {
    return printJson({
      collection: key,
      stored,
      skipped,
      ...removed > 0 && { removed },
      ...chosenIndexes.length > 0 && { indexes: chosenIndexes },
      format: job.surveys[0]?.reading.format,
      encoding,
      types: Object.fromEntries(columns.map(({ name, type }) => [name, type])),
      notes: [...job.notes],
    });
  }
  const skips = skipped > 0 ? `, and skipped ${counted(skipped, "bad row")}` : "";
  await print(`Stored ${counted(stored, "row")} in ${printable(key)}${skips}.`);
  if (removed > 0) {
    await print(
      `Its retention removed ${counted(removed, "item")} meanwhile, as too old or too many (see \`rh info\`).`,
    );
  }
  if (chosenIndexes.length > 0) await print(printable(indexNote(job)));
  if (columns.length === 0) return;
  await print("");
  await printTable(
    ["column", "type"],
    columns.map(({ name, type, remark }) => [name, remark ? `${type} (${remark})` : type]),
  );
}
