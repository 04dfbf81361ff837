/** Groups neighbouring blocks, so that a page can pass over thousands of them without looking at each. */
import type { BlockInfo } from "../source.ts";
import type { Piece } from "./piece.ts";

const BLOCKS_A_SHELF = 64;

/** Some pieces, with bounds that hold for all of their items. */
export interface Shelf extends BlockInfo {
  readonly pieces: readonly Piece[];
}

export function shelfOf(pieces: readonly Piece[]): Shelf {
  const [earliest, latest] = [{ score: Infinity, id: Infinity }, { score: -Infinity, id: 0 }];
  for (const piece of pieces) {
    earliest.score = Math.min(earliest.score, piece.earliest.score);
    earliest.id = Math.min(earliest.id, piece.earliest.id);
    latest.score = Math.max(latest.score, piece.latest.score);
    latest.id = Math.max(latest.id, piece.latest.id);
  }
  return { pieces, earliest, latest, extent: () => undefined };
}

/** A list of blocks is the same object for as long as the directory is unchanged, so its shelves are made only once. */
const known = new WeakMap<readonly Piece[], Shelf[]>();

export function shelvesOf(blocks: readonly Piece[]): Shelf[] {
  if (!known.has(blocks)) {
    const shelf = (at: number): Shelf => shelfOf(blocks.slice(at * BLOCKS_A_SHELF, (at + 1) * BLOCKS_A_SHELF));
    known.set(blocks, Array.from({ length: Math.ceil(blocks.length / BLOCKS_A_SHELF) }, (_, at) => shelf(at)));
  }
  return known.get(blocks)!;
}
