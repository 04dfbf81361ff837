/**
 * Keeps the values of unique indexes unique within a backup.
 *
 * Items are read at different instants, and such a value can move. Say that item 1 is saved with an address and then
 * gives it up, and item 2 takes the address before it is saved. The backup would have the address twice, and could not
 * be restored. So the copy of item 1 is withdrawn just before item 2, and item 1 is read again later.
 */
import { encodedValueAt } from "../../item/item.ts";
import { encodedTarget } from "../../item/targets.ts";
import type { Piece, SavedItem } from "./format.ts";

export class UniqueClaims {
  /** For each claim (see `#claimsOf`), the id of the item that was last saved with it. */
  readonly #owners = new Map<string, number>();
  /** For each item that has ever been withdrawn, the claims of the copy that the backup has now, if it has one. */
  readonly #current = new Map<number, string[]>();
  #withdrawn: number[] = [];

  /** `startedAt` is the time of the collection's last write before the backup, in microseconds. */
  constructor(readonly fields: readonly string[], readonly startedAt: number) {}

  /** The pieces, with a withdrawal before each item that has taken a value from one that was saved earlier. */
  withWithdrawals(pieces: Piece[]): Piece[] {
    if (this.fields.length === 0) return pieces;
    return pieces.flatMap((piece): Piece[] => {
      if (!piece.parts) return [piece];
      return [...this.#claim(piece).map((id): Piece => ({ id, withdrawn: true, history: [] })), piece];
    });
  }

  /** The ids of the items that were withdrawn since the last call. They must be read again. */
  takeWithdrawn(): number[] {
    const ids = this.#withdrawn;
    this.#withdrawn = [];
    return ids;
  }

  /** A text for each of the item's unique values. As in the index, 7 and "7" are one value, and so are 0 and -0. */
  #claimsOf({ parts }: SavedItem): string[] {
    return this.fields.flatMap((field, number) => {
      const encoded = encodedValueAt(parts, field) ?? "null";
      return encoded === "null" ? [] : [number + encodedTarget(encoded === "-0" ? "0" : encoded)];
    });
  }

  /** Records the item's values, and gives the ids of the items to withdraw for it. */
  #claim(item: SavedItem): number[] {
    const claims = this.#claimsOf(item);
    if (this.#current.has(item.id)) this.#current.set(item.id, claims);
    const losers: number[] = [];
    for (const claim of claims) {
      const owner = this.#owners.get(claim);
      this.#owners.set(claim, item.id);
      // An item that has not changed cannot have taken a value. If it shares one, the collection really has it twice.
      if (owner === undefined || owner === item.id || item.changed <= this.startedAt) continue;
      if (this.#current.get(owner)?.includes(claim) === false) continue;
      this.#current.set(owner, []);
      losers.push(owner);
    }
    this.#withdrawn.push(...losers);
    return losers;
  }
}
