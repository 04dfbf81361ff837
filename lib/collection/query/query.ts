import type { Bound, TimeRange } from "../../time/ranges.ts";
import { type Edge, memberOf } from "../source/indexed/segments/edge.ts";
import { decodeRows, type Row } from "../item/item.ts";
import type { Handle } from "../storage/handle.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import type { Shard } from "../storage/shard.ts";
import { type Condition, conditionOfTerms } from "./language/condition.ts";
import { type ParsedFilter, parseFilter } from "./language/filter.ts";
import { type ParsedTerms, parseTerms } from "./language/terms.ts";

/** A range as the scripts take it: scores as `ZCOUNT` spells them, or numbers of microseconds ago. */
export type WireRange = [min: string | number, max: string | number];

export const ALL_TIME: WireRange = ["-inf", "+inf"];

/** One step of a walk (see `lua/lib/walk.lua`). */
export interface Page {
  range: WireRange;
  desc: boolean;
  want: number;
  skip: number;
  after?: string;
  ids?: number[];
  lastId?: number;
}

export interface PageResult {
  rows: Row[];
  /** Where to go on from, unless the walk has ended. */
  cursor?: string;
  skipped: number;
  left: number;
  /** The shard's clock and last id at this step. */
  clock: number;
  lastId: number;
  /** Its clock when the step began, if that took several calls. */
  began?: number;
}

/** How many items one script fetches. */
export const BATCH = 500;

export function toWire({ start, end }: TimeRange): WireRange {
  const spell = (bound: Bound): string | number => bound.ago ? bound.micros : String(bound.micros);
  return [start ? spell(start) : "-inf", end ? spell(end) : "+inf"];
}

/** The `after` of a page that goes on from this item. */
export function cursorAt({ score, id }: Edge): string {
  return `${score} ${memberOf(id)}`;
}

export interface QueryOptions {
  insertTs?: boolean;
  filter?: unknown;
  tsTz?: string | null;
}

/** Terms and a filter on one clock. Every step of it counts "ago" from the same moment. */
export class Query {
  readonly terms: ParsedTerms;
  readonly filter?: ParsedFilter;
  readonly insertTs: boolean;
  /** The server's time at the first step, if a range counted back from it. */
  now?: number;
  #termConditions?: Condition[];

  /** `fields` are those that its rows have, if not all. */
  constructor(readonly handle: Handle, terms: unknown, options: QueryOptions, readonly fields?: readonly string[]) {
    this.terms = parseTerms(terms, handle.baseKey);
    this.filter = parseFilter(options.filter, handle.baseKey, options.tsTz);
    this.insertTs = Boolean(options.insertTs);
  }

  /** Whether it only names a few values of one field, so that the sizes of their sets give its count. */
  get isSized(): boolean {
    const { groups } = this.terms;
    if (this.filter || this.handle.layout?.ttl || groups.length > 1) return false;
    return groups.every(({ any, none, numbers, texts }) => any && any.length <= 16 && !(none || numbers || texts));
  }

  /** The terms, for testing columns. */
  get termConditions(): Condition[] {
    return this.#termConditions ??= this.terms.groups.map(conditionOfTerms);
  }

  /** The query as the scripts take it, with `members` added. They know nothing of the filter. */
  spell(members: object): object {
    const { now, fields, insertTs, terms } = this;
    return { clock: insertTs ? "in" : "ts", terms: terms.groups, now: now?.toString(), fields, ...members };
  }

  encode(members: object): string {
    return JSON.stringify(this.spell(members));
  }

  keepNow(now: string | null): void {
    if (now) this.now ??= Number(now);
  }

  /** Takes one step of each page on one shard, in one call. The filter thins the rows out after `skip` and `want`. */
  async step(shard: Shard, pages: readonly Page[], fields = this.fields): Promise<PageResult[]> {
    const { handle, filter } = this;
    const fetched = fields && filter ? [...new Set([...fields, ...filter.fields])] : fields;
    const reply = await handle.call(shard, SCRIPTS.find, [this.encode({ pages, fields: fetched })]);
    if (!reply) return pages.map(() => ({ rows: [], skipped: 0, left: 0, clock: 0, lastId: 0 }));
    this.keepNow(reply.now);
    return reply.pages.map(({ packed, cursor, skipped, left, clock, lastId }) => {
      let rows = decodeRows(handle.baseKey, packed);
      if (filter) rows = withOnly(rows.filter(({ item }) => filter.test(item)), fields, filter.fields);
      return { rows, cursor: cursor ?? undefined, skipped, left, clock, lastId };
    });
  }
}

/** Takes those of the `extras` that are not among `fields` out of the rows' items. */
export function withOnly(rows: Row[], fields: readonly string[] | undefined, extras: readonly string[]): Row[] {
  for (const field of fields ? extras.filter((extra) => !fields.includes(extra)) : []) {
    for (const { item } of rows) delete item[field];
  }
  return rows;
}
