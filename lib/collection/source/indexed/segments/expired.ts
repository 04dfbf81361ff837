import type { Block } from "../../../columns/block.ts";
import { readMembers } from "./edge.ts";

/** The items that have expired but are still in the timeline. None of them can come back. */
export class Expired {
  /** The edge in `expires` that the list reaches. */
  reached?: string;
  readonly #ids = new Set<number>();
  #least = Infinity;
  #most = 0;

  /** The list holds only while the collection's clock is `clock`: a write may free items, or set an expiry in the past. */
  constructor(readonly clock: number) {}

  add(members: string, reached: string): void {
    this.reached = reached;
    for (const id of readMembers(members)) {
      this.#ids.add(id);
      this.#least = Math.min(this.#least, id);
      this.#most = Math.max(this.#most, id);
    }
  }

  removeFrom(block: Block): Block {
    if (this.#ids.size === 0) return block;
    const [ids, least, most] = [block.unpackIds(), this.#least, this.#most];
    let row = 0;
    while (row < ids.length && (ids[row] < least || ids[row] > most)) row++;
    return row === ids.length ? block : block.filter((row) => !this.#ids.has(ids[row]));
  }
}
