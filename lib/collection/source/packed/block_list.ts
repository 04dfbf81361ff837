/** Gives one query the blocks and the tail of one shard of a packed collection. */
import { Block } from "../../columns/block.ts";
import { CHANGED } from "../../columns/column.ts";
import { IdSet } from "../../columns/id_set.ts";
import type { Handle } from "../../storage/handle.ts";
import type { Shard } from "../../storage/shard.ts";
import { timesOf } from "../range.ts";
import {
  type BlockInfo,
  type BlockList,
  type BlockRequest,
  type BlockVisitor,
  noWork,
  type Selector,
} from "../source.ts";
import type { Snapshot } from "./directory.ts";
import type { Piece } from "./piece.ts";
import { type Shelf, shelfOf, shelvesOf } from "./shelves.ts";
import { shareIds, successorsOf } from "./successors.ts";
import { mayMatch } from "./summaries.ts";

/** How much of a query's allowance for reading ahead a block takes (see `columns/pace.ts`). */
const WEIGHT = 2;
/** About how many bytes of items a scan fetches at a time. */
const FETCHED_BYTES = 8 * 1024 * 1024;

export class PackedBlockList implements BlockList {
  /** There is no other route, so the planner never weighs this. */
  readonly work = noWork();
  readonly clock: number;
  readonly lastId: number;
  mostFetched = Infinity;
  readonly #times: [first: number, last: number];
  /** The pieces that have been visited, each with its ids. */
  readonly #visited: [Piece, Block][] = [];

  constructor(
    readonly handle: Handle,
    readonly shard: Shard,
    readonly snapshot: Snapshot,
    readonly selector: Selector,
    readonly request: BlockRequest,
  ) {
    ({ clock: this.clock, lastId: this.lastId } = snapshot);
    this.#times = timesOf(request.range, selector.now ??= snapshot.now, snapshot.now);
  }

  async read(visitor: BlockVisitor): Promise<void> {
    let { snapshot } = this;
    const tail = snapshot.tail.size > 0 ? [shelfOf([snapshot.tail])] : [];
    let gone = await this.#visit([...shelvesOf(snapshot.blocks), ...tail], visitor);
    // Some blocks were merged or written anew before they were read. Their successors may also have items that have
    // been visited already, or that are newer than the query, and those are left out.
    while (gone.length > 0) {
      const next = await successorsOf(this.handle, this.shard, snapshot, gone);
      if (!next) return;
      const given = new IdSet();
      for (const [piece, block] of this.#visited) {
        if (next.pieces.some((other) => shareIds(piece, other))) { for (const id of block.unpackIds()) given.add(id); }
      }
      snapshot = next.snapshot;
      gone = await this.#visit([shelfOf(next.pieces)], visitor, (id) => id <= this.lastId && !given.has(id));
    }
  }

  /** Visits the pieces that may have matches, and gives those that turned out to be gone. */
  async #visit(shelves: readonly Shelf[], visitor: BlockVisitor, isDue?: (id: number) => boolean): Promise<Piece[]> {
    const { selector, request: { columns, pace } } = this;
    const [first, last] = this.#times;
    const withTimes = [...new Set([...columns, CHANGED])];
    const isInside = ({ earliest, latest }: Piece): boolean => earliest.score >= first && latest.score <= last;
    const columnsOf = (piece: Piece): readonly string[] => isInside(piece) ? columns : withTimes;
    const needed = (piece: Piece): boolean => !visitor.skips?.(piece);
    const inOrder = <Info extends BlockInfo>(all: readonly Info[]): Info[] => {
      const inRange = all.filter(({ earliest, latest }) => latest.score >= first && earliest.score <= last);
      return visitor.arrange?.(inRange) ?? inRange;
    };
    const hasTerms = selector.terms.groups.length > 0;
    const gone: Piece[] = [];

    for (const shelf of inOrder(shelves)) {
      if (visitor.skips?.(shelf)) continue;
      const pieces = inOrder(shelf.pieces);
      await pace.each(hasTerms ? await mayMatch(this.handle, this.shard, selector, pieces.filter(needed)) : pieces, {
        needed,
        weight: (piece) => piece.hasColumns(columnsOf(piece)) ? 0 : WEIGHT,
        load: (piece) => piece.columns(columnsOf(piece), pace.number),
        visit: (piece, block) => {
          if (!block) return void gone.push(piece);
          if (isDue) {
            const [ids, { leaves }] = [block.unpackIds(), block];
            block = Object.assign(block.filter((row) => isDue(ids[row])), { leaves });
          }
          this.#visited.push([piece, new Block(block.size, block.packedIds)]);
          this.mostFetched = Math.min(this.mostFetched, Math.ceil(FETCHED_BYTES * piece.size / piece.bytes));
          return visitor.visit(block, isInside(piece) ? undefined : this.#times);
        },
      });
    }
    return gone;
  }
}
