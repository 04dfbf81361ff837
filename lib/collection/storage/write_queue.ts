import type { Placement } from "./placement.ts";
import type { Refusal } from "./refusals.ts";
import type { OwnScript, Written } from "./scripts.ts";
import type { Shard } from "./shard.ts";

/** One add, update or delete, as `lua/lib/batch.lua` takes it. */
export interface Write {
  /** Where it must go. A new item that can go anywhere has none. */
  shard?: Shard;
  subject: string;
  options: string;
  parts: readonly string[];
  /** The length of all parts. */
  length: number;
}

export interface BatchLimits {
  writes: number;
  parts: number;
  length: number;
}

/** As much as so many scripts should do. */
export function limitsFor(scripts: number): BatchLimits {
  return { writes: 500 * scripts, parts: 20_000 * scripts, length: scripts << 20 };
}

/** Writes that are to travel together. */
export class Batch<Each extends Write> {
  readonly writes: Each[] = [];
  #parts = 0;
  #length = 0;

  /** A batch is full when it reaches any of its `limits`. */
  constructor(readonly limits: BatchLimits = limitsFor(1)) {}

  push(write: Each): void {
    this.writes.push(write);
    this.#parts += write.parts.length;
    this.#length += write.length;
  }

  get full(): boolean {
    const { writes, parts, length } = this.limits;
    return this.writes.length >= writes || this.#parts >= parts || this.#length >= length;
  }
}

/** The arguments of one script. */
export function batchArguments(writes: readonly Write[], mode?: object): string[] {
  const args = [mode ? JSON.stringify(mode) : ""];
  let length = 0;
  for (const write of writes) {
    args.push(write.subject, write.options, String(write.parts.length));
    for (const part of write.parts) args.push(part);
    length += write.length;
  }
  // Many small arguments cost both sides more than one text that holds them all.
  return writes.length > 4 && length < 50 * args.length ? [JSON.stringify(args)] : args;
}

/** What the queue needs of its collection. */
interface Writer {
  placement: Placement;
  write(shard: Shard, script: OwnScript<Written>, writes: readonly Write[]): Promise<Written | undefined>;
}

type Queued = Write & PromiseWithResolvers<string | Refusal>;

/** Sends the writes of one kind that are made in one tick together. Each has its own result. */
export class WriteQueue {
  #script?: OwnScript<Written>;
  #batch?: Batch<Queued>;

  constructor(readonly writer: Writer) {}

  /** Gives the script's result for this write: "" if there is no collection to delete from. */
  push(script: OwnScript<Written>, { shard, subject, options, parts, length }: Write): Promise<string | Refusal> {
    if (script !== this.#script) this.flush();
    if (!this.#batch) {
      this.#script = script;
      this.#batch = new Batch();
      Promise.resolve().then(this.flush);
    }
    const { promise, resolve, reject } = Promise.withResolvers<string | Refusal>();
    this.#batch.push({ shard, subject, options, parts, length, promise, resolve, reject });
    if (this.#batch.full) this.flush();
    return promise;
  }

  readonly flush = (): void => {
    if (!this.#batch) return;
    const script = this.#script!;
    const { writes } = this.#batch;
    this.#batch = undefined;
    this.writer.placement.divide(writes).forEach((own, shard) => this.#send(shard, script, own));
  };

  #send(shard: Shard, script: OwnScript<Written>, writes: Queued[]): void {
    this.writer.write(shard, script, writes).then(
      (written) => writes.forEach((write, i) => write.resolve(written?.results[i] ?? "")),
      (error) => writes.forEach((write) => write.reject(error)),
    );
  }
}
