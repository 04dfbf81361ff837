/** Copies one collection in short steps, each of which stores how far the copy has come. */
import {
  baseKeyOf,
  type Declaration,
  OvertakenError,
  Restore,
  restoreStatus,
  type Shard,
  splitBaseKey,
  withoutUnique,
} from "../../lib/internal.ts";
import { ConflictError, LimitError, ValidationError } from "../../lib/errors.ts";
import type { Advance } from "../output/progress.ts";
import { quoted } from "../output/words.ts";
import { readDefinition } from "./definition.ts";
import { type Converted, Converter, microsOf, UniqueValueError } from "./items.ts";
import { type Progress, started, withWarnings } from "./progress.ts";
import { type Snapshot, type Source, type SourceItem, textOf } from "./source.ts";

const FIRST_BATCH = 8;
const LARGEST_BATCH = 256;
const BATCH_BYTES = 1024 * 1024;

export interface CopyOptions {
  /** Makes the unique field an ordinary index. */
  noUnique: boolean;
  /** Is called for each item that cannot be kept. Without it, the first such item ends the copy with an error. */
  onSkip?: (problem: string) => void;
  advance: Advance;
}

/** The counts of a whole copy, and whether an earlier run had finished it. */
export type Outcome = Progress & { earlier: boolean };

function bytesIn(batch: SourceItem[]): number {
  let bytes = 0;
  for (const { fields, changes } of batch) {
    for (const [name, value] of [...fields, ...changes]) bytes += name.length + value.length;
  }
  return bytes;
}

function lastWriteOf({ lastWrite }: Snapshot): number {
  try {
    return microsOf(lastWrite ?? "");
  } catch {
    return Date.now() * 1000;
  }
}

class Copy {
  readonly declared: Declaration;
  readonly warnings: string[];
  readonly #converter: Converter;

  constructor(
    readonly source: Source,
    readonly shard: Shard,
    readonly snapshot: Snapshot,
    readonly options: CopyOptions,
  ) {
    const { declared, warnings } = readDefinition(shard.baseKey, snapshot.definition);
    this.declared = options.noUnique ? withoutUnique(declared) : declared;
    this.warnings = warnings;
    this.#converter = new Converter(shard.baseKey, this.declared, declared.uniqueField);
  }

  /** Copies the items and opens the collection. Given the stored progress of an unfinished copy, it goes on with that. */
  async run(stored?: string): Promise<Progress> {
    const from = stored ?? JSON.stringify(started(this.options.noUnique, this.warnings));
    const restore = new Restore(this.shard, this.declared, this.snapshot.fingerprint, from);
    if (stored === undefined) await restore.begin();
    let progress: Progress = JSON.parse(from);
    try {
      for (let count = FIRST_BATCH; progress.position < this.snapshot.size;) {
        this.options.advance(progress.position, this.snapshot.size);
        const batch = await this.source.items(progress.position, count, this.declared.insertTs ?? false);
        if (batch.length === 0) break;
        progress = await this.#store(restore, progress, batch);
        count = Math.max(1, Math.min(2 * count, LARGEST_BATCH, Math.floor(count * BATCH_BYTES / bytesIn(batch))));
      }
      await this.#mustBeUnchanged();
    } catch (error) {
      // After an outage the copy is kept, since the next run can finish it. After a bad item or a change in the source
      // it cannot be finished, so it is removed. A change in the source may be why an item looked bad, so that is
      // the error to report.
      if (!(error instanceof ValidationError || error instanceof ConflictError)) throw error;
      await restore.discard();
      await this.#mustBeUnchanged();
      throw error;
    }
    await restore.finish({ lastWrite: lastWriteOf(this.snapshot), lastId: this.snapshot.lastId });
    return progress;
  }

  async #mustBeUnchanged(): Promise<void> {
    if ((await this.source.snapshot()).fingerprint === this.snapshot.fingerprint) return;
    throw new ConflictError(
      "it changed while it was being copied. Stop the programs that write to it, and run this again",
    );
  }

  /** Converts and stores one batch, and gives the progress after it. */
  async #store(restore: Restore, before: Progress, batch: SourceItem[]): Promise<Progress> {
    const { baseKey } = this.shard;
    const skips: string[] = [];
    const skip = (key: string, error: Error): void => {
      const problem = `${key}: ${error.message.replace(`${baseKey}: `, "")}`;
      const ways = `${error instanceof UniqueValueError ? "--no-unique keeps such items, and " : ""}--skip-bad leaves`;
      if (!this.options.onSkip) throw new ValidationError(`${problem}. ${ways} out what cannot be kept`);
      skips.push(problem);
    };
    let items: Converted[] = [];
    const stale: [string, string][] = [];
    for (const item of batch) {
      const key = textOf(item.key) ?? item.key;
      try {
        if (item.fields.length > 0 || item.fault) items.push(this.#converter.convert(item));
        else stale.push(["the timeline lists what is no longer stored, which was left out", key]);
      } catch (error) {
        if (!(error instanceof ValidationError || error instanceof LimitError)) throw error;
        skip(key, error);
      }
    }
    while (true) {
      const remarks = items.flatMap(({ id, warnings }) =>
        Array.from(warnings, (text): [string, string] => [text, `${baseKey}:${id}`])
      );
      const after = withWarnings({
        ...before,
        position: before.position + batch.length,
        items: before.items + items.length,
        skipped: before.skipped + skips.length,
      }, [...stale, ...remarks]);
      const duplicates = await restore.write(this.shard, items, JSON.stringify(after));
      if (duplicates.length === 0) {
        for (const problem of skips) this.options.onSkip?.(problem);
        return after;
      }
      for (const { id, owner } of duplicates) {
        const field = quoted(this.declared.uniqueField!);
        skip(
          `${baseKey}:${id}`,
          new UniqueValueError(`its unique field ${field} is the same as in ${baseKey}:${owner}`),
        );
      }
      items = items.filter(({ id }) => !duplicates.some((duplicate) => duplicate.id === id));
    }
  }
}

/** Whether an unfinished copy was made in a way that these options would also have made it. */
function fitsOptions({ noUnique, skipped }: Progress, options: CopyOptions): boolean {
  return noUnique === options.noUnique && (skipped === 0 || options.onSkip !== undefined);
}

/** Copies the collection, or goes on with an unfinished copy of it. A finished one is never written to. */
export async function copyCollection(source: Source, shard: Shard, options: CopyOptions): Promise<Outcome> {
  const baseKey = baseKeyOf(...splitBaseKey(shard.baseKey));
  const [snapshot] = await Promise.all([source.snapshot(), shard.checkRights()]);
  const origin = snapshot.fingerprint;
  const redo = `To replace it with Python's, run \`rh drop ${baseKey}\` first`;
  const status = await restoreStatus(shard);
  if (status.state === "other") throw new ConflictError(`the target already has a collection of that name. ${redo}`);
  if (status.state === "finished") {
    if (status.origin === origin) return { ...JSON.parse(status.progress), earlier: true };
    throw new ConflictError(
      `the target has an earlier copy or a restored backup, and Python's differs from it. ${redo}`,
    );
  }
  const canResume = status.state === "unfinished" && status.origin === origin &&
    fitsOptions(JSON.parse(status.progress), options);
  try {
    const progress = await new Copy(source, shard, snapshot, options).run(canResume ? status.progress : undefined);
    return { ...progress, earlier: false };
  } catch (error) {
    if (!(error instanceof OvertakenError)) throw error;
    throw new ConflictError("another `rh migrate` is copying it. Let that one end");
  }
}
