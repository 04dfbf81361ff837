/** The second pass over a file: its rows become items. */
import { LimitError, OutcomeUnknownError, RedisHelperError, UniqueError, ValidationError } from "../../lib/errors.ts";
import { encodeItem, handleOf, TUNING } from "../../lib/internal.ts";
import type { Collection } from "../../mod.ts";
import type { Row } from "../formats/row.ts";
import { counted, grouped } from "../output/words.ts";
import type { Entry, Survey } from "./survey.ts";

/** How to store the rows. */
export interface StoreOptions {
  upsert: boolean;
  /** The first row to store, counted from 1. */
  fromRow: number;
  /** The rows up to this line are stored already. */
  resumeAfter: number;
  /** If given, it is told of each bad row, and the import goes on. */
  onSkip?: (problem: string) => void;
  /** Hears of the entries of each batch once they are stored. */
  onStored?: (entries: Entry[]) => Promise<void>;
  /** Stops the import between two batches. */
  signal: AbortSignal;
}

/** What has become of the rows so far, in all the files. */
export interface Tally {
  read: number;
  stored: number;
  skipped: number;
  /** The line of the row at which the import stopped, if it did. */
  stoppedAt?: number;
}

/** A row with its place in the file and, unless it is bad, its item. */
export interface Pending {
  line: number;
  number: number;
  entry?: Entry;
  error?: unknown;
  stored?: boolean;
}

/** Whether an error is about one row, so that the others can go on. */
export const isRowFault = (error: unknown): boolean =>
  error instanceof ValidationError || error instanceof UniqueError || error instanceof LimitError;

/** An error's message, to be part of a longer one. */
export const sentence = (error: unknown): string =>
  (error as Error).message.replace(/\.$|\. To change that item.*/, "");

/** The `ts` option for adding the items of these rows. It counts on being asked about them in their order. */
export function timesOf(rows: Pending[]): (data: Entry["data"]) => Date | undefined {
  let at = 0;
  return (data) => {
    // An item that is refused is not asked about.
    while (rows[at].entry!.data !== data) at = (at + 1) % rows.length;
    return rows[at].entry!.ts;
  };
}

/** The length that the rows' items have as they are sent, going by a few of them. */
function lengthOf(rows: Pending[]): number {
  const sample = rows.filter(({ entry }, i) => entry && i % Math.ceil(rows.length / 16) === 0);
  try {
    return sample.reduce((sum, { entry }) => sum + encodeItem("", entry!.data).length, 0) * rows.length / sample.length;
  } catch {
    return Infinity;
  }
}

/** How many of the rows to send now. A packed collection waits for a block's worth, which it stores in one step. */
function readyCount(collection: Collection, rows: Pending[]): number {
  if (!handleOf(collection).layout?.packed) return rows.length;
  // The length is an estimate, and a block that overflows leaves a small one behind it.
  const count = Math.min(TUNING.blockItems, Math.ceil(0.95 * TUNING.blockBytes * rows.length / lengthOf(rows)) || 1);
  return rows.length >= count ? count : 0;
}

async function addAll(collection: Collection, rows: Pending[], goOn: boolean): Promise<void> {
  let tried = rows.length;
  try {
    await collection.addMany(rows.map(({ entry }) => entry!.data), {
      ts: timesOf(rows),
      onError: goOn ? (error, _data, index) => void (rows[index].error = error) : undefined,
    });
  } catch (error) {
    tried = (error as RedisHelperError).index ?? 0;
    rows[tried].error = error;
  }
  for (const row of rows.slice(0, tried)) row.stored = !row.error;
}

/** Upserts the rows, and marks each as stored or with its error. */
export async function upsertAll(collection: Collection, rows: Pending[], goOn: boolean): Promise<void> {
  const upsert = (row: Pending): Promise<unknown> =>
    collection.upsert(row.entry!.data, { ts: row.entry!.ts })
      .then(() => row.stored = true, (error) => row.error = error);
  // Calls reach the server in the order made, but only one at a time can stop at a bad row.
  if (goOn) return void await Promise.all(rows.map(upsert));
  for (const row of rows) {
    await upsert(row);
    if (row.error) return;
  }
}

function stopped(row: Pending, { stored }: Tally): RedisHelperError {
  const soFar = `${counted(stored, "row")} ${stored === 1 ? "was" : "were"} stored`;
  const resume = row.number > 1 ? `--from-row ${row.number}` : "";
  if (row.error instanceof OutcomeUnknownError) {
    return new OutcomeUnknownError(
      `${sentence(row.error)}. ${soFar}, and perhaps some from row ${grouped(row.number)} (line ${row.line}) on`,
    );
  }
  if (!isRowFault(row.error)) {
    return new RedisHelperError(`${sentence(row.error)}. ${soFar}${resume && `; ${resume} goes on from there`}`);
  }
  const ways = row.error instanceof UniqueError ? "--upsert or --skip-bad" : "--skip-bad";
  return new ValidationError(
    `line ${row.line}: ${sentence(row.error)}. ${soFar}. Mend the row or add ${ways}, and run it again` +
      (resume && ` with ${resume}`),
  );
}

/** A row with its item, or with the reason that it has none. */
export function pending(row: Row, number: number, survey: Survey): Pending {
  try {
    return { line: row.line, number, entry: survey.entry(row) };
  } catch (error) {
    return { line: row.line, number, error };
  }
}

/** Stores the rows in order, a batch at a time. It throws at the first bad one, unless there is an `onSkip`. */
export async function store(
  collection: Collection,
  batches: AsyncIterable<Row[]>,
  survey: Survey,
  { upsert, fromRow, resumeAfter, onSkip, onStored, signal }: StoreOptions,
  tally: Tally,
): Promise<void> {
  const ends = ({ error }: Pending): boolean => error !== undefined && (!onSkip || !isRowFault(error));
  async function send(rows: Pending[]): Promise<void> {
    const good = rows.filter(({ entry }) => entry);
    if (good.length > 0) await (upsert ? upsertAll : addAll)(collection, good, onSkip !== undefined);
    tally.stored += rows.filter(({ stored }) => stored).length;
    for (const row of rows.filter(({ error }) => error)) {
      if (ends(row)) {
        tally.stoppedAt = row.line;
        throw stopped(row, tally);
      }
      tally.skipped++;
      onSkip!(`line ${row.line}: ${sentence(row.error)}`);
    }
    await onStored?.(rows.filter(({ stored }) => stored).map(({ entry }) => entry!));
  }

  // The next batch is read while this one is with the server, and sent only once this one is stored.
  let sending = Promise.resolve();
  const waiting: Pending[] = [];
  async function sendNext(count: number): Promise<void> {
    await sending;
    sending = send(waiting.splice(0, count));
    sending.catch(() => {});
  }
  try {
    reading:
    for await (const batch of batches) {
      for (const row of batch) {
        // The rows that are passed over are read too, since they may pass New Year.
        const next = pending(row, ++tally.read, survey);
        if (next.number < fromRow || row.line <= resumeAfter) continue;
        waiting.push(signal.aborted ? { ...next, entry: undefined, error: new RedisHelperError("interrupted") } : next);
        if (ends(waiting.at(-1)!)) break reading;
      }
      for (let count; (count = readyCount(collection, waiting)) > 0;) await sendNext(count);
    }
  } finally {
    await sendNext(waiting.length);
    await sending;
  }
}
