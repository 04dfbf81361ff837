/** Reads a whole collection while its writers go on. It writes nothing, so it also works on a replica. */
import { ConflictError } from "../../../errors.ts";
import type { Database } from "../../../redis/database.ts";
import type { Declaration } from "../../definition/declaration.ts";
import { declarationOf, type Layout, uniqueFieldOf, uniqueIndexesOf } from "../../definition/layout.ts";
import { Handle } from "../../storage/handle.ts";
import { registered } from "../../storage/registry.ts";
import type { Summary } from "../../storage/scripts.ts";
import { totalOf } from "../info.ts";
import type { Extent, Piece } from "./format.ts";
import { readAhead } from "./read_ahead.ts";
import { readIndexedItems } from "./read_indexed.ts";
import { readPackedItems } from "./read_packed.ts";

/**
 * Whether items read under the `later` layout still fit the definition that was saved from the `first`. They don't if
 * the collection was cleared in between, got another unique field, lost a unique index, or began to let items expire.
 */
function isCompatible(first: Layout, later: Layout): boolean {
  return first.epoch === later.epoch && uniqueFieldOf(first) === uniqueFieldOf(later) && !first.ttl === !later.ttl &&
    uniqueIndexesOf(first).every((field) => uniqueIndexesOf(later).includes(field));
}

/** The backup of one collection. */
export class Backup {
  /** The definition when the backup started. */
  readonly declared: Declaration;
  /** The number of items when the backup started. */
  readonly size: number;
  readonly #layout: Layout;
  /** The time of the last write before the backup started. */
  readonly #startedAt: number;
  readonly #extent: Extent = { lastWrite: 0, lastId: 0 };

  private constructor(readonly handle: Handle, summaries: Summary[]) {
    this.declared = declarationOf(summaries[0]);
    this.size = totalOf(summaries).size;
    this.#startedAt = totalOf(summaries).clock;
    this.#layout = summaries[0].layout;
  }

  /** Starts a backup, or gives nothing if there is no such collection. */
  static async of(baseKey: string): Promise<Backup | undefined> {
    const handle = new Handle(baseKey, { stats: false });
    const summaries = await handle.summaries();
    return summaries.length > 0 ? new Backup(handle, summaries) : undefined;
  }

  /** Starts a backup of every collection. If one of them cannot be read, this fails rather than leave it out. */
  static async ofAll(database: Database): Promise<Backup[]> {
    const backups = await Promise.all([...(await registered(database)).keys()].sort().map(Backup.of));
    return backups.filter((backup) => backup !== undefined);
  }

  /**
   * Gives each item that exists from the start of this call to its end exactly once, as it was at some instant. Items
   * that are added later are left out. One of them might have taken over the unique value of a deleted item that was
   * already saved, and the backup could then not be restored.
   */
  async *pieces(): AsyncGenerator<Piece[]> {
    const { handle } = this;
    const layout = this.#layout;
    yield* readAhead<Piece[]>(
      layout.packed ? readPackedItems(handle) : readIndexedItems(handle, layout, this.#startedAt),
    );
    if (await this.#updateExtent()) return;
    throw new ConflictError(`${this.handle.baseKey} was cleared or redefined during the backup. Take it again`);
  }

  /** The last id and the last write as of now. No id that was given before this call is given again after a restore. */
  async extent(): Promise<Extent> {
    await this.#updateExtent();
    return this.#extent;
  }

  /** Gives false, and keeps the earlier extent, if the collection has been cleared or redefined. */
  async #updateExtent(): Promise<boolean> {
    const summaries = await this.handle.summaries();
    if (summaries.length === 0 || !isCompatible(this.#layout, summaries[0].layout)) return false;
    this.#extent.lastWrite = totalOf(summaries).clock;
    this.#extent.lastId = Math.max(...summaries.map(({ lastId }) => lastId));
    return true;
  }
}
