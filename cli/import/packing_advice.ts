/** Tells whoever imports a large log into a new, ordinary collection what `--packed` would save. */
import { Buffer } from "node:buffer";
import { describeMemory, encodeItem, estimateMemory, handleOf, newBlocks, TUNING } from "../../lib/internal.ts";
import type { Collection } from "../../mod.ts";
import { note } from "../output/terminal.ts";
import type { Job } from "./job.ts";
import type { Entry } from "./survey.ts";

const LARGE_ROWS = 50_000;

/** Both figures are measured on the first rows: what Redis holds of them, and what a block of them takes. */
export class PackingAdvice {
  #sample?: { id: number; time: number; parts: string[] }[] = [];
  #length = 0;

  private constructor(private readonly job: Job, private readonly rowCount: number) {}

  /** It gives nothing unless the advice could be taken. */
  static for(job: Job): PackingAdvice | undefined {
    const { flags, surveys, isNew } = job;
    const rowCount = surveys.reduce((sum, survey) => sum + (survey.reading.log ? survey.rowCount : 0), 0);
    const excluding = [
      flags.packed,
      flags.unique,
      flags["unique-index"],
      flags.ttl,
      flags["history-limit"],
      flags.feed,
    ];
    return isNew && rowCount >= LARGE_ROWS && !excluding.some(Boolean) ? new PackingAdvice(job, rowCount) : undefined;
  }

  /** Hears of entries that have been stored. It speaks as soon as they fill a block, while stopping still saves time. */
  async see(collection: Collection, entries: Entry[]): Promise<void> {
    const sample = this.#sample;
    if (!sample) return;
    for (const { data, ts } of entries) {
      const { parts, length } = encodeItem(this.job.key, data);
      sample.push({ id: sample.length, time: (ts?.getTime() ?? Date.now()) * 1000, parts });
      if (sample.length === TUNING.blockItems || (this.#length += length) >= TUNING.blockBytes) break;
    }
    if (sample.length < TUNING.blockItems && this.#length < TUNING.blockBytes) return;
    this.#sample = undefined;

    // Advice is not worth failing an import for.
    const held = await estimateMemory(handleOf(collection)).catch(() => undefined);
    if (held === undefined) return;
    const parts = newBlocks(handleOf(collection).layout!, sample).flatMap((block) => block.parts);
    const packed = parts.reduce((sum, part) => sum + Buffer.byteLength(part as string | Uint8Array), 0);
    const forAll = (bytesEach: number): string => describeMemory(bytesEach * this.rowCount, 0);
    const text = `These lines will take ${forAll(held / this.job.tally.stored)} in Redis. A new collection made with ` +
      `--packed would take ${forAll(packed / sample.length)}, but its items cannot be updated.`;
    this.job.notes.add(text);
    note(text);
  }
}
