import type { Handle } from "../../storage/handle.ts";
import type { Shard } from "../../storage/shard.ts";
import { DamagedBlockError } from "./block/mod.ts";
import { look, piecesOf, type Snapshot } from "./directory.ts";
import type { Piece } from "./piece.ts";
import { StoredBlock } from "./stored_block.ts";

export function shareIds(a: Piece, b: Piece): boolean {
  return a.earliest.id <= b.latest.id && b.earliest.id <= a.latest.id;
}

/**
 * Looks again, after some blocks of a snapshot were `gone` when they were read. Gives the new pieces that may have what
 * is left of their items. A block that the directory still lists, although its key is gone, is damaged.
 */
export async function successorsOf(
  handle: Handle,
  shard: Shard,
  before: Snapshot,
  gone: readonly Piece[],
): Promise<{ snapshot: Snapshot; pieces: Piece[] } | undefined> {
  const snapshot = await look(handle, shard);
  if (snapshot?.epoch !== before.epoch) return undefined;
  const nameOf = (piece: Piece): string | undefined => piece instanceof StoredBlock ? piece.entry.name : undefined;
  const [known, lost] = [new Set(before.blocks.map(nameOf)), new Set(gone.map(nameOf))];
  const listed = snapshot.blocks.find((block) => lost.has(nameOf(block)));
  if (listed) throw new DamagedBlockError(handle.baseKey, listed.entry.name, "its key is missing");
  const isSuccessor = (piece: Piece): boolean => !known.has(nameOf(piece)) && gone.some((old) => shareIds(old, piece));
  return { snapshot, pieces: piecesOf(snapshot).filter(isSuccessor) };
}
