/** The copies of segments in Redis. They only save time: one that is missing, damaged or refused is done without. */
import { RedisHelperError } from "../../../../errors.ts";
import type { Handle } from "../../../storage/handle.ts";
import { SCRIPTS } from "../../../storage/scripts.ts";
import type { Shard } from "../../../storage/shard.ts";
import { Block } from "../../../columns/block.ts";
import { readColumn, seal, unseal, writeColumn } from "../../../columns/copy_format.ts";
import { encodeEdge } from "./edge.ts";
import type { Copy, Segment } from "./segment.ts";
import type { Snapshot, Timeline } from "./timeline.ts";
import { fewestCopied, TUNING } from "../../../columns/tuning.ts";

/** A column with more than this for each item, such as one of long texts, gets no copy. */
const ITEM_BYTES = 256;
/** How many copies one script looks at. */
const LOOKS = 1000;
/** How many changed segments are stored again in one burst, so that no single query has to store them all. */
const RENEWALS = 4;
/** How long a server that refused a copy is left alone. */
const REFUSED_MS = 60_000;

function undefinedIfRefused(error: unknown): undefined {
  if (error instanceof RedisHelperError) return undefined;
  throw error;
}

export class Copies {
  constructor(
    readonly handle: Handle,
    readonly shard: Shard,
    readonly timeline: Timeline,
    readonly snapshot: Snapshot,
  ) {}

  /** A segment that reaches into the future gets no copy, because ordinary writes still add items to it. */
  #canHave({ size, last }: Segment): boolean {
    return size >= fewestCopied() && last.score <= this.snapshot.clock;
  }

  #context(segment: Segment, name: string): string {
    return `${this.snapshot.identity} ${encodeEdge(segment.last)} ${name}`;
  }

  #readHead(segment: Segment, sealed: unknown): { size: number; exact: boolean } | undefined {
    const [after, ...numbers] = unseal(sealed, this.#context(segment, "head"))?.split(",") ?? [];
    const [size, lastId, highestId] = numbers.map(Number);
    if (after === undefined) return undefined;
    // A copy of the same size can have other items only if a backdated one has come in. Either the copy has an item
    // that is newer than the snapshot, or the snapshot has a backdated item that is newer than the copy.
    const entered = highestId > this.snapshot.lastId || this.snapshot.lastDatedId > lastId;
    return { size, exact: size === segment.size && after === encodeEdge(segment.after) && !entered };
  }

  /** The copies that these segments have. */
  async look(segments: readonly Segment[], fields: readonly string[]): Promise<Map<Segment, Copy>> {
    const copies = new Map<Segment, Copy>();
    const asked = segments.filter((segment) => this.#canHave(segment));
    for (let first = 0; first < asked.length; first += LOOKS) {
      const edges = asked.slice(first, first + LOOKS).map(({ last }) => encodeEdge(last));
      const args = [JSON.stringify({ edges, fields, touch: this.handle.cache })];
      const found = await this.handle.call(this.shard, SCRIPTS.lookAtCopies, args).catch(undefinedIfRefused);
      found?.forEach(({ key, head, extents }, at) => {
        const segment = asked[first + at];
        const exact = this.#readHead(segment, head)?.exact;
        if (exact === undefined) return;
        const copy: Copy = { key, exact, fields: new Map() };
        fields.forEach((field, at) => {
          const text = unseal(extents[at], this.#context(segment, `e:${field}`));
          const [min, max] = text ? text.split(" ").map(Number) : [];
          if (text !== undefined) copy.fields.set(field, text ? { min, max } : undefined);
        });
        copies.set(segment, copy);
      });
    }
    return copies;
  }

  /** Those of the fields that the copy still has. It uses no script, which would copy every byte twice. */
  async fetch(
    segment: Segment,
    { key }: Copy,
    fields: readonly string[],
  ): Promise<{ block: Block; exact: boolean } | undefined> {
    const names = ["head", "ids", ...fields.map((field) => `c:${field}`)];
    const reply = await this.shard.database.command(["HMGET", key, ...names], { key }).catch(undefinedIfRefused);
    const [sealedHead, sealedIds, ...columns] = reply as unknown[] ?? [];
    const head = this.#readHead(segment, sealedHead);
    const ids = head && unseal(sealedIds, this.#context(segment, `ids ${head.size}`));
    if (!head || !ids) return undefined;
    const block = new Block(head.size, ids);
    fields.forEach((field, at) => {
      const text = unseal(columns[at], this.#context(segment, `c:${field} ${head.size}`));
      if (text) block.columns.set(field, readColumn(text, head.size, this.timeline.vocabularyOf(field)));
    });
    return { block, exact: head.exact };
  }

  /**
   * Stores a segment again that has changed in memory, unless that would be too much too soon. After a burst of
   * `RENEWALS`, each further one must wait for a `pause`.
   */
  renew(segment: Segment): Promise<void> | undefined {
    const [now, pause] = [performance.now(), TUNING.storeAgainAfterMs / 100];
    const block = segment.wantsStoring(now) && segment.ready([]);
    if (!block || now < this.timeline.renewedUntil || !this.#mayStore(segment)) return undefined;
    this.timeline.renewedUntil = Math.max(this.timeline.renewedUntil, now - RENEWALS * pause) + pause;
    return this.store(segment, block, block.columns.keys());
  }

  #mayStore(segment: Segment): boolean {
    const { handle, shard, timeline, snapshot } = this;
    return handle.cache && this.#canHave(segment) && performance.now() >= timeline.offerCopiesAfter &&
      snapshot.moves === shard.database.moves(shard.prefix);
  }

  /** Offers the server these columns of the segment. */
  async store(segment: Segment, block: Block, fields: Iterable<string>): Promise<void> {
    const { handle, shard, timeline, snapshot: { identity, lastId } } = this;
    const { size } = block;
    if (!this.#mayStore(segment) || size === 0) return;
    const [after, last] = [encodeEdge(segment.after), encodeEdge(segment.last)];
    const highestId = block.unpackIds().reduce((a, b) => Math.max(a, b));
    const args = [JSON.stringify({ identity, after, last, size, lastId })];
    args.push("ids", seal(block.packedIds, this.#context(segment, `ids ${size}`)));
    args.push("head", seal([after, size, lastId, highestId].join(), this.#context(segment, "head")));
    for (const field of fields) {
      const column = block.columns.get(field)!;
      const text = writeColumn(column, field);
      if (text.length > ITEM_BYTES * size) continue;
      const extent = column.dictionary ? "" : `${column.min} ${column.max}`;
      args.push(`c:${field}`, seal(text, this.#context(segment, `c:${field} ${size}`)));
      args.push(`e:${field}`, seal(extent, this.#context(segment, `e:${field}`)));
    }
    segment.markStored(performance.now() + TUNING.storeAgainAfterMs);
    const outcome = await handle.call(shard, SCRIPTS.storeCopy, args).catch(undefinedIfRefused);
    if (outcome !== "stored" && outcome !== "stale") timeline.offerCopiesAfter = performance.now() + REFUSED_MS;
  }
}

/** Removes a shard's copies, and has every process read its columns anew. */
export async function dropCopies(shard: Shard): Promise<void> {
  while (await shard.call(SCRIPTS.dropCopies));
}
