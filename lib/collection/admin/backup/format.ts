/**
 * The form in which a backup gives a collection's contents and a restore takes them. It is the same however the
 * collection is stored. `cli/backup/file_format.ts` says how it is written to a file.
 */

/** An earlier value of a field. */
export interface HistoryEntry {
  time: number;
  field: string;
  encoded: string;
}

/** An item with all that is kept about it. Times are in microseconds since 1970. */
export interface SavedItem {
  id: number;
  changed: number;
  inserted: number;
  expires?: number;
  /** The first field's name, its encoded value, the second field's name, and so on. */
  parts: string[];
  /** Oldest first. */
  history: HistoryEntry[];
}

/** The next entries of a history that is too long to come with its item. It follows that item. */
export interface MoreHistory extends Pick<SavedItem, "id" | "history"> {
  parts?: undefined;
  withdrawn?: undefined;
}

/** Takes back an item that came earlier, because that copy is out of date. A newer copy may follow. */
export interface Withdrawal {
  id: number;
  withdrawn: true;
  parts?: undefined;
  history: [];
}

/** A collection's contents are a sequence of these. */
export type Piece = SavedItem | MoreHistory | Withdrawal;

/** An item's stored names and values without `_id`, which holds its expiry or stands in for an item without fields. */
export function withoutReservedField(parts: readonly string[]): string[] {
  const at = parts.findIndex((part, at) => part === "_id" && at % 2 === 0);
  return at < 0 ? [...parts] : parts.toSpliced(at, 2);
}

/** By how much the pieces raise the number of items. */
export function countItems(pieces: readonly Piece[]): number {
  return pieces.reduce((count, piece) => count + (piece.parts ? 1 : piece.withdrawn ? -1 : 0), 0);
}

/** The time of a collection's last write, and the last id that it gave. New writes go on from there after a restore. */
export interface Extent {
  lastWrite: number;
  lastId: number;
}
