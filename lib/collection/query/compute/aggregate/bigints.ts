/** The sums and extremes of the bigints in each group, which doubles would round past 2⁵³. */

/** About what one group's totals take. */
const GROUP_BYTES = 200;

/** A number wherever that is exact, so that small results have the same type whatever they were made of. */
function narrowed(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export class Bigints {
  readonly #totals = new Map<number, { sum: bigint; min: bigint; max: bigint }>();

  get bytes(): number {
    return GROUP_BYTES * this.#totals.size;
  }

  add(value: bigint, group: number): void {
    const totals = this.#totals.get(group);
    if (!totals) return void this.#totals.set(group, { sum: value, min: value, max: value });
    totals.sum += value;
    if (value < totals.min) totals.min = value;
    if (value > totals.max) totals.max = value;
  }

  /** The least or the greatest of the group's bigints and of `other`, which is that of its other numbers. */
  extreme(kind: "min" | "max", group: number, other: number | undefined): number | bigint | undefined {
    const own = this.#totals.get(group)?.[kind];
    if (own === undefined) return other;
    return other !== undefined && (kind === "min" ? other < own : other > own) ? other : narrowed(own);
  }

  /** Adds the group's bigints to the sum of its other numbers, which is `rough` plus what rounding `lost` from that. */
  sum(group: number, rough: number, lost: number): number | bigint {
    const own = this.#totals.get(group)?.sum;
    if (own === undefined) return rough + lost;
    const isWhole = Number.isInteger(rough) && Number.isInteger(lost);
    return isWhole ? narrowed(own + BigInt(rough) + BigInt(lost)) : Number(own) + rough + lost;
  }
}
