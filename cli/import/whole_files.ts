/** An import of files as they are now. All are read before any row is stored. */
import { ValidationError } from "../../lib/errors.ts";
import { stdin } from "../../lib/runtime/stdio.ts";
import { wholeNumber } from "../command.ts";
import { Closers } from "../formats/closers.ts";
import { openRows, type Rows } from "../formats/rows.ts";
import { openText, type TextSource } from "../formats/text_source.ts";
import { onInterrupt } from "../interrupt.ts";
import { withProgress } from "../output/progress.ts";
import { note } from "../output/terminal.ts";
import { grouped } from "../output/words.ts";
import { about, type Job, nameOf } from "./job.ts";
import { PackingAdvice } from "./packing_advice.ts";
import { WholeFile } from "./places/whole_file.ts";
import { store, type StoreOptions } from "./store.ts";
import { type Entry, Survey } from "./survey.ts";

const OPEN_PIPE_MS = 2000;

interface Input {
  path: string;
  source: TextSource;
  rows: Rows;
  survey: Survey;
  /** Only a file of lines has a place, and only if it is no pipe. */
  file?: WholeFile;
  /** With `--resume`, the last line that is stored already. */
  resumeAfter: number;
}

function openSource(job: Job, path: string): Promise<TextSource> {
  const skipBad = job.flags["skip-bad"];
  if (path === "-" && stdin.isTerminal()) {
    note("Reading rows from the keyboard. Ctrl+D ends them.");
    return openText(path, job.encoding, { skipBad });
  }
  const onPipe = (copied: Promise<void>): void => {
    const advice = "is still open, and its rows are stored once it ends. To store them as they come, add --follow.";
    const timer = setTimeout(() => note(`${nameOf(path)} ${advice}`), OPEN_PIPE_MS);
    copied.catch(() => {}).then(() => clearTimeout(timer));
  };
  return withProgress("Opening", () => openText(path, job.encoding, { skipBad, onPipe }));
}

/** Says if the file was imported before, and gives the line after which its rows are to be stored. */
async function resumePoint(job: Job, path: string, file?: WholeFile): Promise<number> {
  const { resume, upsert, "from-row": fromRow } = job.flags;
  if (resume && !file) throw new ValidationError("--resume needs a file with a row on each line, and not a pipe");
  const stored = await file?.storedLines(job.collection) ?? 0;
  if (stored > 0 && !upsert && !fromRow) {
    const extent = stored < Infinity ? `up to line ${grouped(stored)}` : "to its end";
    const advice = resume ? "Only the lines after that are stored." : "--resume would store only the lines after that.";
    // This is shown at once, since reading a large file takes a while.
    job.tell(path, [`This file was imported into ${job.key} before, ${extent}. ${advice}`]);
  }
  return resume ? stored : 0;
}

async function look(job: Job, path: string, source: TextSource): Promise<Input> {
  const rows = await openRows(source, path, job.hints);
  if (!job.encoding && source.encoding === "windows-1252") {
    rows.notes.add("The file is not UTF-8, so it was read as Windows-1252 (--encoding overrides).");
  }
  for (const text of source.notes) rows.notes.add(text);
  const file = rows.reader && await WholeFile.open(path, source, job.encoding);
  const resumeAfter = await resumePoint(job, path, file);
  const survey = new Survey(rows, job.columns, { changed: () => source.changed });
  await withProgress("Reading", async (advance) => {
    for await (const batch of rows.batches(advance, resumeAfter)) survey.see(batch);
  });
  if (survey.rowCount === 0) rows.notes.add("The file has no rows.");
  if (survey.listHint) rows.notes.add(`The file is one object, so it is one item. ${survey.listHint}`);
  job.surveys.push(survey);
  return { path, source, rows, survey, file, resumeAfter };
}

async function storeFile(
  job: Job,
  { path, rows, survey, file, resumeAfter }: Input,
  shared: Pick<StoreOptions, "fromRow" | "signal" | "onStored">,
): Promise<void> {
  const collection = await job.open();
  const onSkip = job.flags["skip-bad"]
    ? (problem: string): void => note(`${nameOf(path)}: skipped ${problem}`)
    : undefined;
  const options = { ...shared, upsert: job.flags.upsert ?? false, resumeAfter, onSkip };
  try {
    await withProgress(
      "Storing",
      (advance) => store(collection, rows.batches(advance, resumeAfter), survey, options, job.tally),
    );
  } catch (error) {
    // If the server is the trouble, waiting for it again would only delay the message.
    if (job.tally.stoppedAt && (error instanceof ValidationError || shared.signal.aborted)) {
      await file?.leavePlace(collection, job.tally.stoppedAt);
    }
    throw error;
  } finally {
    job.tell(path, rows.notes);
  }
  await file?.leavePlace(collection);
}

/** Stores the rows of the job's files, and gives the encoding of the first. */
export async function importFiles(job: Job): Promise<string> {
  const fromRow = wholeNumber("from-row", job.flags["from-row"], 1) ?? 1;
  await using sources = new Closers();
  const inputs: Input[] = [];
  for (const path of job.paths) {
    await about(path, async () => {
      const source = sources.use(await openSource(job, path));
      // Just after a rotation, one of `access.log*` is empty.
      if (job.paths.length > 1 && source.isEmpty) return job.tell(path, ["The file is empty."]);
      inputs.push(await look(job, path, source));
    });
  }
  if (inputs.length === 0) throw new ValidationError("all the files are empty");
  for (const { path, survey } of inputs) {
    await about(path, () => {
      survey.checkRequired();
      survey.decide();
    });
  }
  for (const { path, rows } of inputs) job.tell(path, rows.notes);
  const collection = await job.open();
  using interrupt = onInterrupt();
  const advice = PackingAdvice.for(job);
  const onStored = advice && ((entries: Entry[]): Promise<void> => advice.see(collection, entries));
  const options = { fromRow, signal: interrupt.signal, onStored };
  for (const input of inputs) await about(input.path, () => storeFile(job, input, options));
  return inputs[0].source.encoding;
}
