import { nextQuery } from "./memory.ts";
import { Turn } from "./turn.ts";

/** How much reading may be under way at once. Each source gives its reads weights, from 1 for a small one to 16. */
const MOST_WEIGHT = 32;

/**
 * Sets the pace of one pass over the blocks of a collection. All shards share it, so that 32 shards hold no more
 * replies in memory than one does, and other clients never wait long for Redis to work through the reads.
 */
export class Pace {
  /** The serial number of this pass. It marks the columns that it uses, so that it does not push those out of memory. */
  number: number = nextQuery();
  readonly turn: Turn = new Turn();
  #weight = 0;
  readonly #waiting: (() => void)[] = [];

  /** For the next step of a scan, which may push out the columns of the earlier steps. */
  renewed(): this {
    this.number = nextQuery();
    return this;
  }

  /**
   * Starts `load` for each block that is `needed`, some blocks ahead, and gives `visit` what was loaded, in order.
   * A block whose weight is 0 is ready, and is loaded only when its turn comes.
   */
  async each<Each, Loaded>(blocks: readonly Each[], work: {
    needed(block: Each): boolean;
    weight(block: Each): number;
    load(block: Each): Loaded | Promise<Loaded>;
    visit(block: Each, loaded: Loaded): Promise<void> | void;
  }): Promise<void> {
    const started = new Map<Each, { loading: Promise<Loaded>; weight: number }>();
    const start = (block: Each, weight: number): void => {
      const loading = Promise.resolve(work.load(block));
      // A failure is reported when the block's turn comes.
      loading.catch(() => {});
      started.set(block, { loading, weight });
      this.#weight += weight;
    };
    // A query that stops early should not have asked for much, so the reading ahead starts small and grows.
    let [allowed, next] = [1, 0];
    try {
      for (const [at, block] of blocks.entries()) {
        if (!started.has(block) && !work.needed(block)) continue;
        const weight = started.get(block)?.weight ?? work.weight(block);
        if (weight > 0 && !started.has(block)) {
          while (this.#weight >= MOST_WEIGHT) await new Promise<void>((wake) => this.#waiting.push(wake));
          start(block, weight);
        }
        for (next = Math.max(next, at + 1); weight > 0 && next < blocks.length && this.#weight < allowed; next++) {
          const ahead = work.needed(blocks[next]) ? work.weight(blocks[next]) : 0;
          // A few light blocks are no reason to start on a heavy one, which the query may yet pass over.
          if (ahead > weight) break;
          if (ahead > 0) start(blocks[next], ahead);
        }
        const loaded = started.get(block)?.loading ?? work.load(block);
        await work.visit(block, loaded instanceof Promise ? await loaded : loaded);
        started.delete(block);
        this.#release(weight);
        allowed = Math.min(MOST_WEIGHT, allowed + weight);
        if (this.turn.isOver) await this.turn.next();
      }
    } finally {
      await Promise.allSettled(Array.from(started.values(), ({ loading }) => loading));
      for (const { weight } of started.values()) this.#release(weight);
    }
  }

  #release(weight: number): void {
    this.#weight -= weight;
    for (const wake of this.#waiting.splice(0)) wake();
  }
}
