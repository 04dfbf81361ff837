/** Exact percentiles: every value is kept, and each group's are then partly ordered. */
import { type Codes, codesUpTo } from "../../../columns/column.ts";
import { Turn } from "../../../columns/turn.ts";
import type { Rank } from "../../language/measures.ts";

/** Moves the values below `pivot` to the front, and gives where they end. It has no branch to mispredict. */
function moveBelow(values: Float64Array, from: number, to: number, pivot: number): number {
  for (let at = from; at < to; at++) {
    const value = values[at];
    values[at] = values[from];
    values[from] = value;
    from += +(value < pivot);
  }
  return from;
}

/** The same for the values that equal it. */
function moveEqual(values: Float64Array, from: number, to: number, pivot: number): number {
  for (let at = from; at < to; at++) {
    const value = values[at];
    values[at] = values[from];
    values[from] = value;
    from += +(value === pivot);
  }
  return from;
}

/** Chooses a pivot from a sample, just beyond `nth` on the side where most values lie, so that one pass drops most. */
function pivotFor(values: Float64Array, from: number, to: number, nth: number): number {
  const sample = new Float64Array(Math.ceil(Math.sqrt(to - from)));
  for (let at = 0; at < sample.length; at++) sample[at] = values[from + Math.floor(Math.random() * (to - from))];
  const share = (nth - from) / (to - from);
  const margin = 2 * Math.sqrt(share * (1 - share) * sample.length) + 1;
  const rank = Math.floor(share * sample.length + (share < 0.5 ? margin : -margin));
  return sample.sort()[Math.max(0, Math.min(sample.length - 1, rank))];
}

/** The value that sorting values[from..to) would put at `nth`. Afterwards no later value is smaller. */
function selectNth(values: Float64Array, from: number, to: number, nth: number): number {
  while (to - from > 100) {
    const pivot = pivotFor(values, from, to, nth);
    const below = moveBelow(values, from, to, pivot);
    if (nth < below) to = below;
    else if (below > from) from = below;
    else if (nth < (from = moveEqual(values, from, to, pivot))) return pivot;
  }
  values.subarray(from, to).sort();
  return values[nth];
}

function leastOf(values: Float64Array, from: number, to: number): number {
  let least = Infinity;
  for (let at = from; at < to; at++) if (values[at] < least) least = values[at];
  return least;
}

/** The percentile of values[from..to). Between two values, it is interpolated. */
function percentile(values: Float64Array, from: number, to: number, [parts, whole]: Rank): number {
  const scaled = (to - from - 1) * parts;
  const [nth, beyond] = [from + Math.floor(scaled / whole), scaled % whole];
  const below = selectNth(values, from, to, nth);
  const above = beyond > 0 ? leastOf(values, nth + 1, to) : below;
  if (above === below) return below + 0;
  const step = (above - below) * beyond / whole;
  return Number.isFinite(step) ? below + step : below * (1 - beyond / whole) + above * (beyond / whole);
}

function scatter(values: Float64Array, groups: Codes, ends: Uint32Array, all: Float64Array): void {
  for (let at = 0; at < values.length; at++) all[ends[groups[at]]++] = values[at];
}

export class Samples {
  readonly #chunks: { values: Float64Array; groups?: Codes }[] = [];

  /** What the values take now, and what `percentiles` will need to sort them into their groups. */
  bytes = 0;

  /** `values` are kept without being copied, so the caller must not change them. */
  add(values: Float64Array, groups: Int32Array, groupCount: number): void {
    const narrow = groupCount > 1 ? codesUpTo(groupCount - 1, groups.length) : undefined;
    narrow?.set(groups);
    this.bytes += 2 * values.byteLength + (narrow?.byteLength ?? 0);
    this.#chunks.push({ values, groups: narrow });
  }

  /** For each rank, the percentile of each group that has values. `counts` says how many each has. */
  async percentiles(ranks: readonly Rank[], counts: Float64Array): Promise<Float64Array[]> {
    const turn = new Turn();
    const ends = new Uint32Array(counts.length);
    let total = 0;
    for (let group = 0; group < counts.length; total += counts[group++]) ends[group] = total;
    const all = new Float64Array(total);
    for (let chunk; (chunk = this.#chunks.pop());) {
      if (chunk.groups) scatter(chunk.values, chunk.groups, ends, all);
      else all.set(chunk.values, (ends[0] += chunk.values.length) - chunk.values.length);
      if (turn.isOver) await turn.next();
    }
    const results = ranks.map(() => new Float64Array(counts.length));
    for (let group = 0; group < counts.length; group++) {
      if (counts[group] === 0) continue;
      ranks.forEach((rank, at) => results[at][group] = percentile(all, ends[group] - counts[group], ends[group], rank));
      if ((counts[group] > 100 || group % 100 === 0) && turn.isOver) await turn.next();
    }
    return results;
  }
}
