/** Gathers a stream of pieces into batches for a restore, and sends them while the caller reads on. */
import { UniqueError } from "../../../errors.ts";
import { TUNING } from "../../columns/tuning.ts";
import type { Shard } from "../../storage/shard.ts";
import type { Piece } from "./format.ts";
import type { Restore } from "./restore.ts";

/** A batch is stored by one script, which must be short. In an ordinary collection it is full at either of these. */
const BATCH_ITEMS = 400;
const BATCH_LENGTH = 1024 * 1024;
/** An item with more names, values and history entries than this counts as several items. */
const TEXTS_PER_ITEM = 40;
/** The queue gathers about one batch for each shard before it sends them, but never more than this many. */
const MOST_BATCHES = 16;

interface Batch {
  pieces: Piece[];
  /** How full it is, where 1 is full. */
  weight: number;
}

/** The part of a batch that a piece fills. In a packed collection a batch is one block. */
function weightOf({ parts = [], history }: Piece, packed = false): number {
  let length = 0;
  for (const part of parts) length += part.length;
  for (const { encoded } of history) length += encoded.length;
  if (packed) return Math.max(1 / TUNING.blockItems, length / TUNING.blockBytes);
  const items = Math.max(1, (parts.length + history.length) / TEXTS_PER_ITEM);
  return Math.max(items / BATCH_ITEMS, length / BATCH_LENGTH);
}

export class RestoreQueue {
  #waiting = new Map<Shard, Batch[]>();
  /** The weight of all that is waiting. */
  #weight = 0;
  #sending: Promise<unknown> = Promise.resolve();
  /** The shard of the last item, where the rest of its history goes too. */
  #lastShard: Shard;

  constructor(readonly restore: Restore) {
    this.#lastShard = restore.shards[0];
  }

  /** Stores the pieces, now or together with later ones. A duplicate unique value is a `UniqueError`. */
  async add(pieces: Iterable<Piece>): Promise<void> {
    for (const piece of pieces) {
      if (piece.parts || piece.withdrawn) this.#lastShard = this.restore.place(piece);
      const batch = this.#openBatch(this.#lastShard);
      const weight = weightOf(piece, this.restore.declared.packed);
      batch.pieces.push(piece);
      batch.weight += weight;
      this.#weight += weight;
      if (this.#weight >= Math.min(this.restore.shards.length, MOST_BATCHES)) await this.#send(this.#takeFullest());
    }
  }

  /** Waits until all that was added is stored. */
  async flush(): Promise<void> {
    await this.#send(this.#takeAll());
    await this.#sending;
  }

  /** Waits for the batches that are on their way, and then removes all that the restore has stored. */
  async discard(): Promise<void> {
    await this.#sending.catch(() => {});
    await this.restore.discard();
  }

  /** The shard's last batch, or a new one if that is full. */
  #openBatch(shard: Shard): Batch {
    let batches = this.#waiting.get(shard);
    if (!batches) this.#waiting.set(shard, batches = []);
    if (batches.length === 0 || batches.at(-1)!.weight >= 1) batches.push({ pieces: [], weight: 0 });
    return batches.at(-1)!;
  }

  #takeAll(): Map<Shard, Batch[]> {
    const taken = this.#waiting;
    this.#waiting = new Map();
    this.#weight = 0;
    return taken;
  }

  /** Takes all but what is left over after a shard's full batches. That waits for more, so that it makes no tiny block. */
  #takeFullest(): Map<Shard, Batch[]> {
    const taken = this.#takeAll();
    for (const [shard, batches] of taken) {
      if (batches.length === 1 || batches.at(-1)!.weight >= 1) continue;
      this.#weight += batches.at(-1)!.weight;
      this.#waiting.set(shard, batches.splice(-1));
    }
    return taken;
  }

  /** Waits for the batches that were sent before, and then starts to send these. */
  async #send(taken: Map<Shard, Batch[]>): Promise<void> {
    await this.#sending;
    const sendings = Array.from(taken, async ([shard, batches]) => {
      for (const { pieces } of batches) await this.#write(shard, pieces);
    });
    // A failure is reported only when every shard has stopped, so that nothing is written during a discard.
    this.#sending = Promise.allSettled(sendings).then(() => Promise.all(sendings));
    this.#sending.catch(() => {});
  }

  async #write(shard: Shard, pieces: Piece[]): Promise<void> {
    const [duplicate] = await this.restore.write(shard, pieces);
    if (!duplicate) return;
    const [{ id, owner, field }, { baseKey }] = [duplicate, shard];
    throw new UniqueError(`${baseKey}:${id} has the same ${field} as ${baseKey}:${owner}`);
  }
}
