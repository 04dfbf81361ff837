/** The second pass over a file: its rows become items. */
import { LimitError, OutcomeUnknownError, RedisHelperError, UniqueError, ValidationError } from "../../lib/errors.ts";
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

async function addAll(collection: Collection, rows: Pending[], goOn: boolean): Promise<void> {
  const times = new Map(rows.map(({ entry }) => [entry!.data, entry!.ts]));
  let tried = rows.length;
  try {
    await collection.addMany(times.keys(), {
      ts: (data) => times.get(data),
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
  { upsert, fromRow, resumeAfter, onSkip, signal }: StoreOptions,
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
  }

  // The next batch is read while this one is with the server, and sent only once this one is stored.
  let sending = Promise.resolve();
  try {
    for await (const batch of batches) {
      const rows: Pending[] = [];
      for (const row of batch) {
        // The rows that are passed over are read too, since they may pass New Year.
        const next = pending(row, ++tally.read, survey);
        if (next.number < fromRow || row.line <= resumeAfter) continue;
        rows.push(signal.aborted ? { ...next, entry: undefined, error: new RedisHelperError("interrupted") } : next);
        if (ends(rows.at(-1)!)) break;
      }
      await sending;
      sending = send(rows);
      sending.catch(() => {});
      if (rows.some(ends)) break;
    }
  } finally {
    await sending;
  }
}
