import { LimitError, ValidationError } from "../../lib/errors.ts";
import { printable } from "../../lib/prompts/printable.ts";
import { defineCommand, nameList, UsageError, wholeNumber } from "../command.ts";
import { extend, storedDefinition } from "../definitions.ts";
import { openRows, type Rows } from "../formats/rows.ts";
import { openText } from "../formats/text_source.ts";
import { encodingOf, expectations, IMPORT_FLAGS, layoutHints } from "../import/flags.ts";
import { store, type Tally } from "../import/store.ts";
import { type Plan, survey } from "../import/survey.ts";
import { onInterrupt } from "../interrupt.ts";
import { withProgress } from "../output/progress.ts";
import { printJson, printTable } from "../output/results.ts";
import { note, print } from "../output/terminal.ts";
import { counted } from "../output/words.ts";

/** Puts the file's name before a complaint about its content. */
async function about<T>(file: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof ValidationError || error instanceof LimitError) error.message = `${file}: ${error.message}`;
    throw error;
  }
}

async function printSummary(key: string, { stored, skipped }: Tally, plan: Plan): Promise<void> {
  const skips = skipped > 0 ? `, and skipped ${counted(skipped, "bad row")}` : "";
  await print(`Stored ${counted(stored, "row")} in ${printable(key)}${skips}.`);
  if (plan.columns.size === 0) return;
  const columns = [...plan.columns].map(([name, { type, remark }]) => [name, remark ? `${type} (${remark})` : type]);
  await print("");
  await printTable(["column", "type"], columns);
}

function notesOn(rows: Rows, plan: Plan, encoding: string | undefined): string[] {
  const notes = [...rows.notes];
  if (encoding === "windows-1252") {
    notes.unshift("The file is not UTF-8, so it was read as Windows-1252 (--encoding overrides).");
  }
  if (plan.rowCount === 0) notes.push("The file has no rows.");
  // As in {"count": 2, "data": [{…}, {…}]}, whose rows are probably in the list.
  const list = plan.rowCount === 1 && [...plan.columns].find(([, { type }]) => type === "list")?.[0];
  if (list) notes.push(`The file is one object, so it is one item. For an item per element, pipe in: jq .${list} FILE`);
  return notes;
}

export const command = defineCommand({
  usage: "COLLECTION FILE",
  details: "FILE is - for stdin. The collection is created if need be. The file is read once to decide the type of " +
    "each column, and again to store its rows, so what is ambiguous stops the import before anything is stored.",
  flags: IMPORT_FLAGS,
  examples: [
    "rh import geo:airport airports.csv --unique iata --index state",
    "rh import air:flight flights.json --index origin --ts-field date --tz UTC",
    "gunzip -c requests.jsonl.gz | rh import log:request - --skip-bad",
  ],
  async run([key, path], flags) {
    const [expected, hints, encoding] = [expectations(flags), layoutHints(flags), encodingOf(flags)];
    const fromRow = wholeNumber("from-row", flags["from-row"], 1) ?? 1;
    const stored = await storedDefinition(key, flags.unique);
    const [uniqueField, indexFields] = [flags.unique ?? stored?.uniqueField, nameList(flags.index)];
    if (flags.upsert && !uniqueField) {
      throw new UsageError("--upsert finds items by their unique field: add --unique FIELD");
    }
    expected.keys.push(...stored?.indexFields ?? [], ...stored?.uniqueField ? [stored.uniqueField] : []);

    const file = path === "-" ? "stdin" : path;
    const isTyped = path === "-" && Deno.stdin.isTerminal();
    if (isTyped) note("Reading rows from the keyboard. Ctrl+D ends them.");
    const opening = openText(path, encoding);
    await using source = await about(file, isTyped ? opening : withProgress("Opening", () => opening));
    const rows = await about(file, openRows(source, path, hints));
    const plan = await about(file, withProgress("Reading", (advance) => survey(rows, expected, advance)));
    const notes = notesOn(rows, plan, encoding ? undefined : source.encoding);
    notes.forEach(note);

    const collection = await extend(key, stored, { uniqueField, indexFields, pickleFields: [...rows.pickled] });
    using interrupt = onInterrupt();
    const onSkip = flags["skip-bad"] ? (problem: string): void => note(`${file}: skipped ${problem}`) : undefined;
    const options = { upsert: flags.upsert ?? false, fromRow, onSkip, signal: interrupt.signal };
    const tally = await about(
      file,
      withProgress("Storing", (advance) => store(collection, rows.batches(advance), plan, options)),
    );

    if (!flags.json) return printSummary(key, tally, plan);
    const types = Object.fromEntries([...plan.columns].map(([name, { type }]) => [name, type]));
    return printJson({ collection: key, ...tally, format: rows.format, encoding: source.encoding, types, notes });
  },
});
