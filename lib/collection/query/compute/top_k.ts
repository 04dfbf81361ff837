/** Keeps the first so many matches in an order, without looking at more of the rest than it must. */
import { CHANGED, INSERTED, type NumberColumn, valueAt } from "../../columns/column.ts";
import type { Block } from "../../columns/block.ts";
import type { Edge } from "../../source/indexed/segments/edge.ts";
import type { Reader } from "../../source/indexed/segments/reader.ts";
import type { Segment } from "../../source/indexed/segments/segment.ts";
import type { Shard } from "../../storage/shard.ts";
import type { Condition } from "../language/condition.ts";
import { narrow, type Rows } from "./select.ts";
import type { Consumer } from "../run/matches.ts";
import { cursorAt } from "../query.ts";
import { RUN, sortInTurns } from "./sort_in_turns.ts";
import { compareValues, type Order, type Place, sortable, type SortKey } from "../language/order.ts";

/** A match, with the shard to fetch it from. */
export interface Ranked extends Place {
  shard: Shard;
}

/** That a value does not come after `bound` or, with a `side` of -1, before it. */
function notBeyond({ field, desc }: SortKey, bound: unknown, side: 1 | -1, orTies = true): Condition {
  const span = { low: -Infinity, high: Infinity, solid: typeof bound === "number" };
  if (span.solid) span[desc === (side === 1) ? "low" : "high"] = bound as number;
  return { field, ...span, passes: (value) => side * compareValues(value, bound, desc) < (orTies ? 1 : 0) };
}

export class TopK implements Consumer {
  readonly fields: string[];
  readonly walk?: Consumer["walk"];
  readonly #clock: string;
  #kept: Ranked[] = [];
  /** The last of `count` matches, once there are that many. */
  #bound?: Ranked;
  /** What the first key must be, to lie between `after` and the bound. */
  readonly #limits: Condition[] = [];

  /** The same for rows that would lose a tie with the bound. */
  #strictLimits: Condition[] = [];

  /** `accepts` may rule out items by their ids. */
  constructor(
    readonly order: Order,
    insertTs: boolean,
    readonly count: number,
    readonly after?: Place,
    readonly accepts?: (id: number) => boolean,
  ) {
    this.#clock = insertTs ? INSERTED : CHANGED;
    this.fields = [...order.keys.map(({ field }) => field).filter((field) => !isOwn(field)), this.#clock];
    if (after && this.#first) this.#limits.push(notBeyond(this.#first, this.#leadOf(after), -1));
    if (order.keys.length > 0) return;
    this.walk = {
      desc: order.desc,
      after: after && cursorAt(after),
      isPast: (row) => this.#bound !== undefined && order.compare({ ...row, values: [] }, this.#bound) >= 0,
    };
  }

  /** The column that decides most, if the order starts with one. */
  get #first(): SortKey | undefined {
    const { field, desc } = this.order.keys[0] ?? { field: "_ts", desc: this.order.desc };
    return field === "_id" ? undefined : { field: field === "_ts" ? this.#clock : field, desc };
  }

  #leadOf(place: Place): unknown {
    return this.order.keys.length > 0 ? place.values[0] : place.score;
  }

  /** The earliest value that the segment can have in that column. Nothing, if that is not known. */
  #promiseOf(segment: Segment, reader: Reader): number | null | undefined {
    const first = this.#first;
    if (first?.field === CHANGED) return first.desc ? segment.last.score : segment.after.score;
    const extent = first && reader.extent(segment, first.field);
    return extent && (extent.min > extent.max ? null : first.desc ? extent.max : extent.min);
  }

  arrange(segments: Segment[], reader: Reader): Segment[] {
    const inTime = this.order.desc ? segments.toReversed() : segments;
    const promises = new Map(inTime.map((segment) => [segment, this.#promiseOf(segment, reader)]));
    return inTime.sort((first, second) => {
      const [a, b] = [promises.get(first), promises.get(second)];
      return a === undefined || b === undefined
        ? +(a !== undefined) - +(b !== undefined)
        : compareValues(a, b, this.#first!.desc);
    });
  }

  skips(segment: Segment, reader: Reader): boolean {
    const { order, after } = this;
    const bound = this.#bound;
    if (order.keys.length === 0 && this.#clock === CHANGED) {
      const compare = (edge: Edge, place: Place): number => order.compare({ ...edge, values: [] }, place);
      const [start, end] = order.desc ? [segment.last, segment.after] : [segment.after, segment.last];
      return Boolean((bound && compare(start, bound) > 0) || (after && compare(end, after) < 0));
    }
    const promise = bound && this.#promiseOf(segment, reader);
    return promise !== undefined && compareValues(promise, this.#leadOf(bound!), this.#first!.desc) > 0;
  }

  take(block: Block, candidates: Rows, shard: Shard): Promise<void> | void {
    const { order: { keys, desc, compare }, after, accepts } = this;
    const times = block.columns.get(this.#clock) as NumberColumn;
    const losesTies = keys.length === 1 && this.#bound &&
      (desc ? times.max < this.#bound.score : times.min > this.#bound.score);
    const rows = narrow(candidates, block, losesTies ? this.#strictLimits : this.#limits);
    if (rows.length === 0) return;
    const [ids, scores] = [block.unpackIds(), times.numbers];
    const columns = keys.map(({ field }) => block.columns.get(field));
    const isShort = this.count <= RUN / 2;
    const place = { values: keys.map((): unknown => null), score: 0, id: 0 };
    // In the order that breaks ties, so that a row which only ties with the bound never takes its place.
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
      const kept = this.#kept.push({ values: place.values.map(sortable), score: place.score, id: place.id, shard });
      if (isShort && kept >= (this.#bound ? 2 : 1) * this.count) this.#trim();
    }
    // A tight bound lets later segments be passed over.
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
