/** Rough costs in microseconds, by which a query chooses between walking an index and using columns. */
import type { Need } from "../source/indexed/segments/reader.ts";

export const COSTS = {
  /** One entry that `count.lua` walks. */
  counted: 1.5,
  /** One item that is fetched with some fields. */
  fetched: 7,
  /** A call to the server. */
  call: 150,
};

const PER_ITEM: Record<Need, number> = { nothing: 0.004, copy: 0.01, members: 0.1, items: 4 };

/** Calls for segments travel together, and so cost less than one that is waited for. */
export function costOfColumns(need: Need, items: number): number {
  return PER_ITEM[need] * items + (need === "nothing" ? 0 : COSTS.call / 4);
}

/** A first read serves later queries too, so a query that needs columns is charged only this share of it. */
export const SHARE_OF_FIRST_READ = 1 / 8;
