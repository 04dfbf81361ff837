import type { Layout } from "../definition/layout.ts";
import { BATCH } from "./source.ts";

/** The ids from `first` to `last` that a shard with this layout may have, in batches. */
export function* idsOfShard(layout: Layout, first: number, last: number): Generator<number[]> {
  const { shards = 1, shard = 0, keptIds = 0 } = layout;
  for (let id = first; id <= last;) {
    const ids: number[] = [];
    for (; id <= last && ids.length < BATCH; id++) if (id <= keptIds || (id - 1) % shards === shard) ids.push(id);
    yield ids;
  }
}
