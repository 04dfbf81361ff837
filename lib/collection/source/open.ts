import type { Handle } from "../storage/handle.ts";
import type { Shard } from "../storage/shard.ts";
import { IndexedSource } from "./indexed/indexed_source.ts";
import { PackedSource } from "./packed/packed_source.ts";
import type { Source } from "./source.ts";

/** A shard as a source of the collection's kind. It is for work that `handle.when` has started. */
export function sourceOf(handle: Handle, shard: Shard): Source {
  return handle.layout?.packed ? new PackedSource(handle, shard) : new IndexedSource(handle, shard);
}
