import { type Layout, uniqueFieldOf } from "../definition/layout.ts";
import { encodedValueAt } from "../item/item.ts";
import { encodedTarget } from "../item/targets.ts";
import type { Shard } from "./shard.ts";
import { shardOf } from "./sharding.ts";

/** Which shard has an item, and which takes a new one. */
export class Placement {
  /** The shard whose turn it is. Short programs would all favour the first if it started there. */
  #turn: number;

  constructor(readonly shards: readonly Shard[], public layout?: Layout) {
    this.#turn = Math.floor(Math.random() * shards.length);
  }

  /** The shards that may have the item: one, except for an id that a restore kept, and for -0. */
  of(target: string): readonly Shard[] {
    const { shards } = this;
    if (shards.length === 1 || (target[0] === "#" && Number(target.slice(1)) <= (this.layout?.keptIds ?? 0))) {
      return shards;
    }
    const own = shards[shardOf(target, shards.length)];
    // The number -0 also names the item that has 0.
    return target === "=-0" ? [...new Set([own, ...this.of("=0")])] : [own];
  }

  /** For each shard, the positions of the targets that it may have. */
  group(targets: readonly string[]): Map<Shard, number[]> {
    const groups = new Map<Shard, number[]>();
    targets.forEach((target, at) => {
      for (const shard of this.of(target)) groups.get(shard)?.push(at) ?? groups.set(shard, [at]);
    });
    return groups;
  }

  /** The shard that must have an item with these names and values, if one must. */
  ofItem(parts: readonly string[]): Shard | undefined {
    if (this.shards.length === 1) return this.shards[0];
    const unique = uniqueFieldOf(this.layout!);
    const value = unique && encodedValueAt(parts, unique);
    return value ? this.of(encodedTarget(value))[0] : undefined;
  }

  /**
   * Whether `divide` gives each shard a run of consecutive writes. Sending the runs one after another then keeps the
   * order.
   */
  get keepsRuns(): boolean {
    // `maxItems` keeps the latest items of each shard. Those are the latest of all only if the shards take items in turn.
    return this.shards.length === 1 || !(uniqueFieldOf(this.layout!) || this.layout!.maxItems);
  }

  /** The shard whose turn it is to take something whole. */
  nextShard(): Shard {
    return this.shards[this.#turn = (this.#turn + 1) % this.shards.length];
  }

  /** The writes for each shard. Those that have no `shard` of their own are shared out evenly. */
  divide<Write extends { shard?: Shard }>(writes: Write[]): Map<Shard, Write[]> {
    const { shards, keepsRuns } = this;
    if (shards.length === 1) return new Map<Shard, Write[]>().set(writes[0].shard ?? shards[0], writes);
    const free = writes.filter((write) => !write.shard);
    const turns = free.map((_, i) => i % shards.length);
    if (keepsRuns) turns.sort((a, b) => a - b);
    free.forEach((write, i) => write.shard = shards[(this.#turn + turns[i]) % shards.length]);
    this.#turn = (this.#turn + free.length) % shards.length;
    return Map.groupBy(writes, (write) => write.shard!);
  }
}

/**
 * Asks every shard. Gives the answer of the one that has the item, even if others fail, or else the first shard's
 * answer.
 */
export function askEach<Answer>(
  shards: readonly Shard[],
  ask: (shard: Shard) => Promise<Answer>,
  hasItem: (answer: Answer) => unknown,
): Promise<Answer> {
  if (shards.length === 1) return ask(shards[0]);
  return new Promise((resolve, reject) => {
    const answers = shards.map((shard) => ask(shard).then((answer) => (hasItem(answer) && resolve(answer), answer)));
    Promise.allSettled(answers).then(() => Promise.all(answers)).then(([first]) => resolve(first), reject);
  });
}
