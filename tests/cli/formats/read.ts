import { Buffer } from "node:buffer";
import { mkdtemp, rm, utimes, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openRows } from "../../../cli/formats/rows.ts";
import { openText } from "../../../cli/formats/text_source.ts";
import { encodingOf, expectations, formatHints } from "../../../cli/import/flags.ts";
import { Columns } from "../../../cli/import/columns.ts";
import { Survey } from "../../../cli/import/survey.ts";

/**
 * What importing a file would give: its items, with `line: problem` for a bad row, their times and the notes. The
 * options are import's flags, the file's `name` and the time that it was last `changed`.
 */
export async function imported(content, { name = "data", changed = undefined, ...given } = {}) {
  const flags = { tz: "UTC", ...given };
  const folder = await mkdtemp(join(tmpdir(), "rh-read-"));
  const path = join(folder, "file");
  try {
    await writeFile(path, Buffer.from(content));
    if (changed) await utimes(path, new Date(changed), new Date(changed));
    await using source = await openText(path, encodingOf(flags), { skipBad: flags["skip-bad"] });
    const rows = await openRows(source, name, formatHints(flags));
    const survey = new Survey(rows, new Columns(expectations(flags)), { changed: () => source.changed });
    for await (const batch of rows.batches()) survey.see(batch);
    survey.checkRequired();
    survey.decide();
    const entries = (await Array.fromAsync(rows.batches())).flat().map((row) => {
      try {
        return survey.entry(row);
      } catch (error) {
        if (error.name !== "ValidationError") throw error;
        return { data: `${row.line}: ${error.message}` };
      }
    });
    return {
      format: rows.format,
      items: entries.map(({ data }) => data),
      times: entries.map(({ ts }) => ts?.toISOString().replace(".000Z", "")),
      notes: [...source.notes, ...rows.notes, survey.listHint ?? ""].join("\n").trim(),
    };
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** Only the items. */
export const read = async (content, options = {}) => (await imported(content, options)).items;
