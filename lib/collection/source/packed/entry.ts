/** A block's line in the directory of its collection (see `lua/lib/packed/directory.lua`). */

export interface Entry {
  /** The line itself, by which the scripts know the block. */
  readonly text: string;
  readonly name: string;
  /** The number of items, and the length of their names and values before packing. */
  readonly size: number;
  readonly bytes: number;
  /** The block holds each id as its distance from `firstId`. Other blocks can have ids between these two. */
  readonly firstId: number;
  readonly lastId: number;
  readonly earliest: number;
  readonly latest: number;
  /** If the server dated items when it took the block: the time of the first of them. See `stampAt`. */
  readonly firstStamp: number;
}

export function parseEntry(text: string): Entry {
  const [name, ...numbers] = text.split(" ");
  const [size, bytes, firstId, lastId, earliest, latest, firstStamp] = numbers.map(Number);
  return { text, name, size, bytes, firstId, lastId, earliest, latest, firstStamp };
}

export function entryText(entry: Omit<Entry, "text" | "firstStamp">): string {
  const { name, size, bytes, firstId, lastId, earliest, latest } = entry;
  return [name, size, bytes, firstId, lastId, earliest, latest, 0].join(" ");
}

/**
 * The time of the nth item, from 0, that has no time in its block. Such items have successive microseconds, passing
 * over the whole milliseconds. `lua/packed/add_block.lua` works out the last of them in the same way.
 */
export function stampAt({ firstStamp }: Entry, nth: number): number {
  return firstStamp + nth + Math.floor((firstStamp % 1000 + nth - 1) / 999);
}
