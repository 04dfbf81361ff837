/** Counts a field's numbers between given edges, for the distributions that the dashboard draws. */
import { oneRange } from "../../../time/ranges.ts";
import type { Block } from "../../columns/block.ts";
import { elementsOf } from "../../columns/paths.ts";
import type { Handle } from "../../storage/handle.ts";
import type { CountOptions } from "./count.ts";
import { numberOf } from "../language/condition.ts";
import type { Rows } from "../compute/select.ts";
import { toWire } from "../../source/range.ts";
import type { Consumer } from "../compute/consumer.ts";
import { Query } from "../query.ts";
import { visit } from "../run/visit.ts";

class Bins implements Consumer {
  readonly counts: number[];
  /** The edges, padded with `NaN` to a power of two, so that the binary search always takes the same steps. */
  readonly #edges: Float64Array;

  constructor(readonly fields: [string], edges: readonly number[]) {
    this.counts = Array(edges.length + 1).fill(0);
    this.#edges = new Float64Array(2 ** (32 - Math.clz32(edges.length))).fill(NaN);
    this.#edges.set(edges);
  }

  #add(number: number): void {
    let bin = 0;
    for (let step = this.#edges.length >> 1; step > 0; step >>= 1) {
      bin += step * +(this.#edges[bin + step - 1] <= number);
    }
    if (number === number) this.counts[bin]++;
  }

  take(block: Block, rows: Rows): void {
    const column = block.columns.get(this.fields[0])!;
    for (let at = 0; at < rows.length; at++) {
      if (!column.dictionary) this.#add(column.numbers[rows[at]]);
      else for (const each of elementsOf(column.dictionary.value(column.codes[rows[at]]))) this.#add(numberOf(each));
    }
  }
}

/**
 * Counts the field's numbers in bins. `edges` must rise. The first count is of the numbers below the first edge, and each
 * later one is of those from an edge up to the next.
 */
export function countBins(
  handle: Handle,
  field: string,
  edges: readonly number[],
  terms: string,
  options: CountOptions,
): Promise<number[]> {
  const query = new Query(handle, terms, options, []);
  const range = toWire(oneRange(options, handle.baseKey));
  return handle.when("read", async () => {
    const bins = new Bins([field], edges);
    await visit(query, range, bins);
    return bins.counts;
  });
}
