/** One run of `rh import`: what its flags ask, the collection that it fills, and what it has to report. */
import { LimitError, ValidationError } from "../../lib/errors.ts";
import { toNames } from "../../lib/input/split.ts";
import { checkName, type StoredDefinition } from "../../lib/internal.ts";
import type { Collection } from "../../mod.ts";
import { UsageError } from "../command.ts";
import { extend, keyDefinition, storedDefinition } from "../definitions.ts";
import type { FormatHints } from "../formats/rows.ts";
import { existingCollection } from "../open.ts";
import { note } from "../output/terminal.ts";
import { Columns } from "./columns.ts";
import { encodingOf, expectations, formatHints, type ImportFlags } from "./flags.ts";
import type { Tally } from "./store.ts";
import type { Survey } from "./survey.ts";

const MOST_ORDERED_FIELDS = 500;

/** A file's name in messages. */
export const nameOf = (path: string): string => path === "-" ? "stdin" : path;

/** Puts the file's name before a complaint about its content. */
export async function about<T>(path: string, work: () => Promise<T> | T): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ValidationError || error instanceof LimitError) {
      error.message = `${nameOf(path)}: ${error.message}`;
    }
    throw error;
  }
}

function canBeDeclared(field: string): boolean {
  try {
    checkName("", field);
    return toNames([field])[0] === field;
  } catch {
    return false;
  }
}

export class Job {
  readonly tally: Tally = { read: 0, stored: 0, skipped: 0 };
  /** One for each file that has been looked at. */
  readonly surveys: Survey[] = [];
  /** The notes that have been shown. */
  readonly notes: Set<string> = new Set();
  readonly columns: Columns;
  readonly hints: FormatHints;
  /** The encoding that `--encoding` gives. */
  readonly encoding?: string;
  /** The indexes that were chosen for a new collection because the flags name none. */
  chosenIndexes: string[] = [];
  /** The collection, once it exists. */
  collection?: Collection;
  readonly #given: StoredDefinition;
  #stored?: StoredDefinition;
  #opening?: Promise<Collection>;

  private constructor(readonly key: string, readonly paths: string[], readonly flags: ImportFlags) {
    this.hints = formatHints(flags);
    this.columns = new Columns(expectations(flags));
    this.encoding = encodingOf(flags);
    this.#given = keyDefinition(flags);
  }

  /** Checks the flags, also against the stored definition. It writes nothing. */
  static async start(key: string, paths: string[], flags: ImportFlags): Promise<Job> {
    const twice = paths.find((path, i) => paths.indexOf(path) < i);
    if (twice !== undefined) throw new UsageError(`${nameOf(twice)} was given twice`);
    const job = new Job(key, paths, flags);
    const stored = job.#stored = await storedDefinition(key, flags.unique);
    if (flags.upsert && (flags.packed || stored?.packed)) {
      throw new UsageError("--upsert updates items, and those of a packed collection do not change");
    }
    if (flags.upsert && !flags.unique && !stored?.uniqueField) {
      throw new UsageError("--upsert finds items by their unique field: add --unique FIELD");
    }
    job.columns.expected.keys.push(
      ...stored?.indexFields ?? [],
      ...stored?.uniqueIndexes ?? [],
      ...stored?.uniqueField ? [stored.uniqueField] : [],
    );
    job.collection = stored && await existingCollection(key);
    return job;
  }

  /** Whether the collection did not exist before this import. */
  get isNew(): boolean {
    return this.#stored === undefined;
  }

  /** Creates or extends the collection, to suit the flags and the files surveyed so far. */
  open(): Promise<Collection> {
    return this.#opening ??= this.#open().catch((error) => {
      this.#opening = undefined;
      throw error;
    });
  }

  async #open(): Promise<Collection> {
    const [stored, given] = [this.#stored, this.#given];
    const readings = this.surveys.map(({ reading }) => reading);
    if (!stored && !this.flags.index) {
      this.chosenIndexes = [...new Set(readings.flatMap(({ log }) => log?.indexes ?? []))]
        .filter((field) => field !== given.uniqueField && !given.uniqueIndexes?.includes(field))
        .filter((field) => this.columns.canIndex(field));
    }
    // A collection that a program has filled gets no order imposed on it.
    const takesOrder = !stored || stored.expectedFields || await this.collection!.size() === 0;
    return this.collection = await extend(this.key, stored, {
      ...given,
      indexFields: [...given.indexFields ?? [], ...this.chosenIndexes],
      pickleFields: readings.flatMap(({ pickled }) => [...pickled]),
      expectedFields: takesOrder ? this.columns.order.slice(0, MOST_ORDERED_FIELDS).filter(canBeDeclared) : [],
    });
  }

  /** Shows those of a file's notes that are new. */
  tell(path: string, notes: Iterable<string>): void {
    for (const text of notes) {
      const line = this.paths.length > 1 ? `${nameOf(path)}: ${text}` : text;
      if (!this.notes.has(line)) note(line);
      this.notes.add(line);
    }
  }
}
