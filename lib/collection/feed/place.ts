import type { Handle } from "../storage/handle.ts";
import { type OwnScript, SCRIPTS } from "../storage/scripts.ts";

/**
 * The place of a named reader, kept in the collection's first shard. The reader does not wait for each move to be
 * stored: while one is on its way, only the latest of those that follow is kept for sending.
 */
export class Place {
  /** The cursor after the last change that the reader has dealt with. */
  #cursor?: string;
  #isStored = true;
  #storing?: Promise<void>;

  constructor(readonly handle: Handle, readonly name: string) {}

  #call<Result>(script: OwnScript<Result>, ...args: string[]): Promise<Result | undefined> {
    const { handle, name } = this;
    return handle.when("read", () => handle.call(handle.shards[0], script, [name, ...args]));
  }

  /** The stored cursor. A new name has none. */
  async load(): Promise<string | undefined> {
    return await this.#call(SCRIPTS.readerPlace) ?? undefined;
  }

  /** Starts to store a new cursor. If that fails, `save` tries again and reports it. */
  moveTo(cursor: string): void {
    [this.#cursor, this.#isStored] = [cursor, false];
    this.#storing ??= this.#store().catch(() => {}).finally(() => this.#storing = undefined);
  }

  async #store(): Promise<void> {
    while (!this.#isStored) {
      const cursor = this.#cursor!;
      await this.#call(SCRIPTS.moveReader, cursor);
      this.#isStored = cursor === this.#cursor;
    }
  }

  /** Waits until the latest cursor is stored. */
  async save(): Promise<void> {
    await this.#storing;
    await this.#store();
  }

  /** Stores the latest cursor even if it has been stored before, since a failover can undo that. */
  async saveAgain(): Promise<void> {
    await this.#storing;
    this.#isStored = this.#cursor === undefined;
    await this.#store();
  }
}
