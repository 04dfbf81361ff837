/** A set of ids at one bit each. */
export class IdSet {
  readonly #pages = new Map<number, Uint8Array>();

  has(id: number): boolean {
    return ((this.#pages.get(Math.floor(id / 4096))?.[id % 4096 >> 3] ?? 0) & 1 << id % 8) !== 0;
  }

  /** Whether the id is new. */
  add(id: number): boolean {
    const [page, byte, bit] = [Math.floor(id / 4096), id % 4096 >> 3, 1 << id % 8];
    const bytes = this.#pages.get(page) ?? new Uint8Array(512);
    this.#pages.set(page, bytes);
    const isNew = (bytes[byte] & bit) === 0;
    bytes[byte] |= bit;
    return isNew;
  }
}
