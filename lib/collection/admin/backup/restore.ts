/**
 * Fills a new collection with items that bring their own ids, times and history. `rh restore` and `rh migrate` both
 * do it this way: `begin`, any number of `write`s, and then `finish` or `discard`.
 *
 * The first shard is taken first and opened last, so nobody can use the collection until all of it is there.
 */
import { ConflictError, DefinitionError } from "../../../errors.ts";
import type { Declaration } from "../../definition/declaration.ts";
import { created, following, type Stored } from "../../definition/layout.ts";
import { Placement } from "../../storage/placement.ts";
import type { Shard } from "../../storage/shard.ts";
import type { Extent, Piece, SavedItem, Withdrawal } from "./format.ts";
import {
  beginShard,
  discardRestore,
  discardShard,
  type Duplicate,
  finishShard,
  restoreStatus,
  writeIndexedItems,
  writePackedItems,
} from "./restore_steps.ts";

/** Another client has taken over the name that a restore was filling, or has removed what it had stored. */
export class OvertakenError extends ConflictError {
  constructor(baseKey: string) {
    super(`something else took the name ${baseKey} during this restore`);
  }
}

/** The definition with its unique field and its unique indexes as ordinary indexes, for items that share a value. */
export function withoutUnique({ uniqueField, uniqueIndexes = [], ...declared }: Declaration): Declaration {
  const fields = [...uniqueField ? [uniqueField] : [], ...declared.indexFields ?? [], ...uniqueIndexes];
  return fields.length > 0 ? { ...declared, indexFields: [...new Set(fields)] } : declared;
}

/** The piece as an item for a packed collection. It throws if packing would lose part of it. */
function packable(baseKey: string, piece: Piece): SavedItem {
  if (piece.parts && piece.history.length === 0) return piece;
  throw new DefinitionError(
    !piece.parts && piece.withdrawn
      ? `${baseKey} cannot be packed from this backup, because its unique values changed while that was taken. ` +
        "Take it again when nothing is writing"
      : `${baseKey} cannot be packed, because it would lose the history of ${baseKey}:${piece.id}`,
  );
}

/** One attempt to fill a new collection. Its steps throw an `OvertakenError` once another attempt has taken over. */
export class Restore {
  readonly #stored: Stored;
  readonly #placement: Placement;
  #progress: string;
  /** The highest id of an item that is not in the shard that its id points to. */
  #keptIds = 0;

  /**
   * `origin` and `progress` are stored with the collection, and `restoreStatus` gives them back. The origin says where
   * the items come from. The progress must be a text that no other attempt uses. To go on with an unfinished restore,
   * pass the progress that it has stored, and don't call `begin`.
   */
  constructor(
    readonly root: Shard,
    readonly declared: Declaration,
    readonly origin: string,
    progress: string = JSON.stringify({ attempt: crypto.randomUUID() }),
  ) {
    this.#stored = created(declared);
    this.#placement = new Placement(root.siblings(declared.shards), this.#stored.layout);
    this.#progress = progress;
  }

  get shards(): readonly Shard[] {
    return this.#placement.shards;
  }

  /** Takes the name. What an unfinished attempt has left there is removed, since nobody can have used it. */
  async begin(): Promise<void> {
    const { root, origin } = this;
    const earlier = await restoreStatus(root);
    if (earlier.state === "unfinished") await discardRestore(root, earlier.progress);
    if (!await beginShard(root, this.#stored, origin, this.#progress)) throw new OvertakenError(root.baseKey);
    for (const [number, shard] of this.shards.entries()) {
      if (number === 0) continue;
      const stored = { layout: following(this.#stored.layout, number), options: {} };
      while (!await beginShard(shard, stored, origin, this.#progress)) await this.#removeLeftovers(shard);
    }
  }

  /** Frees a shard other than the first of what an earlier attempt has left in it. */
  async #removeLeftovers(shard: Shard): Promise<void> {
    const { baseKey } = shard;
    // The first shard is read second. If it is still ours, then what we found in this one is not a later attempt's.
    const found = await restoreStatus(shard);
    const first = await restoreStatus(this.root);
    if (first.state !== "unfinished" || first.progress !== this.#progress) throw new OvertakenError(baseKey);
    if (found.state === "unfinished") await discardShard(shard, found.progress);
    else if (found.state !== "none") {
      throw new ConflictError(
        `${baseKey} has lost its first shard, but others are still there. ` +
          `\`rh create ${baseKey} --shards N\` with their number, and then \`rh drop ${baseKey}\`, removes them`,
      );
    }
  }

  /** Chooses the shard for an item: by its unique value if the collection has a unique field, and else by its id. */
  place(item: SavedItem | Withdrawal): Shard {
    const [byId] = this.#placement.of(`#${item.id}`);
    const shard = (item.parts && this.#placement.ofItem(item.parts)) ?? byId;
    if (shard !== byId) this.#keptIds = Math.max(this.#keptIds, item.id);
    return shard;
  }

  /**
   * Stores the pieces in the shard that `place` chose for them. If some items have a unique value that is taken, it
   * gives those and stores nothing.
   *
   * A new `progress` is stored in the same atomic step, so that a later run can go on from exactly there. That is only
   * for a collection with one shard.
   */
  async write(shard: Shard, pieces: readonly Piece[], progress: string = this.#progress): Promise<Duplicate[]> {
    const { layout } = this.#stored;
    const change = { from: this.#progress, to: progress };
    const duplicates = layout.packed
      ? await writePackedItems(shard, change, layout, pieces.map((piece) => packable(shard.baseKey, piece)))
      : await writeIndexedItems(shard, change, pieces);
    if (!duplicates) throw new OvertakenError(shard.baseKey);
    if (duplicates.length === 0) this.#progress = progress;
    return duplicates;
  }

  /** Opens the collection for use. */
  async finish(extent: Extent): Promise<void> {
    for (const shard of this.shards.toReversed()) {
      if (!await finishShard(shard, this.#progress, extent, this.#keptIds)) throw new OvertakenError(shard.baseKey);
    }
  }

  /** Removes what this attempt has stored, unless it was finished. */
  async discard(): Promise<void> {
    if (await discardRestore(this.root, this.#progress)) return;
    // Another attempt has the first shard. It won't remove any shards that this one took after it had passed them.
    for (const shard of this.shards.slice(1)) await discardShard(shard, this.#progress);
  }
}
