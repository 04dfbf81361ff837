/** Keeps the first K matches in an order, and looks at as few of the others as it can. */
import type { Block } from "../../columns/block.ts";
import { CHANGED, type NumberColumn, valueAt } from "../../columns/column.ts";
import type { BlockInfo, Position, Source } from "../../source/source.ts";
import type { Condition } from "../language/condition.ts";
import { compareValues, type Order, type Place, sortable, type SortKey } from "../language/order.ts";
import type { Consumer } from "./consumer.ts";
import { narrow, type Rows } from "./select.ts";
import { RUN, sortInTurns } from "./sort_in_turns.ts";

/** A match, with the shard to fetch it from. */
export interface Ranked extends Place {
  source: Source;
}

/** The condition that a value does not come after `bound` in the order. With a `side` of -1: not before it. */
function notBeyond({ field, desc }: SortKey, bound: unknown, side: 1 | -1, orTies = true): Condition {
  // A bound that is a number also lets a column of numbers be tested without calling `passes` (see `Span`).
  const span = { low: -Infinity, high: Infinity, solid: typeof bound === "number" };
  if (span.solid) span[desc === (side === 1) ? "low" : "high"] = bound as number;
  return { field, ...span, passes: (value) => side * compareValues(value, bound, desc) < (orTies ? 1 : 0) };
}

export class TopK implements Consumer {
  readonly fields: string[];
  readonly walk?: Consumer["walk"];
  #kept: Ranked[] = [];
  /** The Kth match so far, once there are that many. Nothing that comes after it need be kept. */
  #bound?: Ranked;
  /** Conditions on the first sort key that rule out the rows before `after` and beyond the bound. */
  readonly #limits: Condition[] = [];
  /** The same, but ruling out ties too. They serve for a block whose times would lose any tie with the bound. */
  #strictLimits: Condition[] = [];

  /** `accepts` may rule out items by their ids. */
  constructor(
    readonly order: Order,
    readonly timeColumn: string,
    readonly count: number,
    readonly after?: Place,
    readonly accepts?: (id: number) => boolean,
  ) {
    this.fields = [...order.keys.map(({ field }) => field).filter((field) => !isOwn(field)), this.timeColumn];
    if (after && this.#first) this.#limits.push(notBeyond(this.#first, this.#leadOf(after), -1));
    if (order.keys.length > 0) return;
    this.walk = {
      desc: order.desc,
      after,
      hasEnough: (row) => this.#bound !== undefined && order.compare({ ...row, values: [] }, this.#bound) >= 0,
    };
  }

  /** The first sort key as a column. Ids are no column. */
  get #first(): SortKey | undefined {
    const { field, desc } = this.order.keys[0] ?? { field: "_ts", desc: this.order.desc };
    return field === "_id" ? undefined : { field: field === "_ts" ? this.timeColumn : field, desc };
  }

  #leadOf(place: Place): unknown {
    return this.order.keys.length > 0 ? place.values[0] : place.score;
  }

  /** The value of the first key that comes first in the block: `null` if it has none, `undefined` if that is not known. */
  #bestValueIn(block: BlockInfo): number | null | undefined {
    const first = this.#first;
    if (first?.field === CHANGED) return first.desc ? block.latest.score : block.earliest.score;
    const extent = first && block.extent(first.field);
    return extent && (extent.min > extent.max ? null : first.desc ? extent.max : extent.min);
  }

  /** Blocks of which nothing is known come first, and then the most promising, so that the bound is soon tight. */
  arrange<Info extends BlockInfo>(blocks: Info[]): Info[] {
    const desc = this.#first?.desc ?? false;
    return (this.order.desc ? blocks.toReversed() : blocks)
      .map((block) => ({ block, best: this.#bestValueIn(block) }))
      .sort(({ best: a }, { best: b }) =>
        a === undefined || b === undefined ? +(a !== undefined) - +(b !== undefined) : compareValues(a, b, desc)
      )
      .map(({ block }) => block);
  }

  skips(block: BlockInfo): boolean {
    const { order, after } = this;
    const bound = this.#bound;
    if (order.keys.length === 0 && this.timeColumn === CHANGED) {
      const compare = ({ score, id }: Position, place: Place): number =>
        order.compare({ score, id, values: [] }, place);
      const [start, end] = order.desc ? [block.latest, block.earliest] : [block.earliest, block.latest];
      return Boolean((bound && compare(start, bound) > 0) || (after && compare(end, after) < 0));
    }
    const best = bound && this.#bestValueIn(block);
    return best !== undefined && compareValues(best, this.#leadOf(bound!), this.#first!.desc) > 0;
  }

  take(block: Block, candidates: Rows, source: Source): Promise<void> | void {
    const { order: { keys, desc, compare }, after, accepts } = this;
    const times = block.columns.get(this.timeColumn) as NumberColumn;
    const losesTies = keys.length === 1 && this.#bound &&
      (desc ? times.max < this.#bound.score : times.min > this.#bound.score);
    const rows = narrow(candidates, block, losesTies ? this.#strictLimits : this.#limits);
    if (rows.length === 0) return;
    const [ids, scores] = [block.unpackIds(), times.numbers];
    const columns = keys.map(({ field }) => block.columns.get(field));
    // A short list can be sorted in one go. A long one is sorted in turns, so that the event loop is not blocked.
    const isShort = this.count <= RUN / 2;
    const place = { values: keys.map((): unknown => null), score: 0, id: 0 };
    // Rows mostly lie in time order. Taking them in the order that breaks ties means that few displace a kept one.
    for (let at = 0; at < rows.length; at++) {
      const row = rows[desc ? rows.length - 1 - at : at];
      place.score = scores[row];
      place.id = ids[row];
      for (let key = 0; key < keys.length; key++) {
        const { field } = keys[key];
        place.values[key] = field === "_id" ? place.id : field === "_ts" ? place.score : valueAt(columns[key]!, row);
      }
      if ((this.#bound && compare(place, this.#bound) > 0) || (after && compare(place, after) <= 0)) continue;
      if (accepts && !accepts(place.id)) continue;
      const kept = this.#kept.push({ values: place.values.map(sortable), score: place.score, id: place.id, source });
      if (isShort && kept >= (this.#bound ? 2 : 1) * this.count) this.#trim();
    }
    // A tight bound lets later blocks be passed over.
    if (isShort && this.#kept.length > this.count) this.#trim();
    if (!isShort && this.#kept.length >= 2 * this.count) return this.#trimInTurns();
  }

  #trim(): void {
    this.#kept = this.#kept.sort(this.order.compare).slice(0, this.count);
    this.#narrowTo(this.#kept.at(-1)!);
  }

  /** Other shards may add matches meanwhile. */
  async #trimInTurns(): Promise<void> {
    const first = await sortInTurns(this.#kept.splice(0), this.order.compare, this.count);
    this.#kept = first.concat(this.#kept);
    this.#narrowTo(first.at(-1)!);
  }

  #narrowTo(bound: Ranked): void {
    this.#bound = bound;
    if (!this.#first) return;
    const [at, lead] = [this.after ? 1 : 0, this.#leadOf(this.#bound)];
    this.#limits[at] = notBeyond(this.#first, lead, 1);
    this.#strictLimits = this.#limits.with(at, notBeyond(this.#first, lead, 1, false));
  }

  result(): Promise<Ranked[]> {
    return sortInTurns(this.#kept, this.order.compare, this.count);
  }
}

/** Whether a sort key is the item's id or time, rather than a field. */
export function isOwn(field: string): boolean {
  return field === "_id" || field === "_ts";
}
