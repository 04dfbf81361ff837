/** Shows a query its matches as columns: those of segments or, where the terms match few items, of fetched rows. */
import { LimitError } from "../../../errors.ts";
import { LIMITS } from "../../../limits.ts";
import { CHANGED, INSERTED, numberColumn, pack } from "../../columns/column.ts";
import { Block } from "../../columns/block.ts";
import { Vocabulary } from "../../columns/dictionary.ts";
import { nextQuery } from "../../columns/memory.ts";
import { sourcesOf, valueIn } from "../../columns/paths.ts";
import { Progress } from "../../columns/progress.ts";
import { Reader } from "../../source/indexed/segments/reader.ts";
import type { Segment } from "../../source/indexed/segments/segment.ts";
import { Timeline } from "../../source/indexed/segments/timeline.ts";
import { TUNING } from "../../columns/tuning.ts";
import { Turn } from "../../columns/turn.ts";
import type { Row } from "../../item/item.ts";
import { encodeValue } from "../../item/values.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { costOfColumns, COSTS, SHARE_OF_FIRST_READ } from "../costs.ts";
import { between } from "../language/condition.ts";
import { allRows, narrow, narrowToAny, type Rows } from "../compute/select.ts";
import { IdSet } from "../../columns/id_set.ts";
import type { Page, Query, WireRange } from "../query.ts";
import { scanShard } from "../walks.ts";

/** What is done with the matches. */
export interface Consumer {
  /** The columns that it needs. */
  fields: readonly string[];
  /** `rows` last only until it returns or waits. */
  take(contents: Block, rows: Rows, shard: Shard): Promise<void> | void;
  /** For one that needs only some of the matches: the segments in the best order, and which it can do without. */
  arrange?(segments: Segment[], reader: Reader): Segment[];
  skips?(segment: Segment, reader: Reader): boolean;
  /** For one that wants the first matches in time: where a walk starts, and whether it has gone far enough. */
  walk?: Pick<Page, "desc" | "after"> & { isPast(row: Row): boolean };
}

/** The next whole microsecond in a direction. Beyond 2^53 they are further apart than 1. */
export function stepFrom(time: number, direction: 1 | -1): number {
  return Number.isFinite(time) ? time + direction * Math.max(1, Math.abs(time) * 2 ** -53 * 1.01) : time;
}

/** The first and the last time in a range. */
export function timesOf(range: WireRange, now: number): [first: number, last: number] {
  const [first, last] = range.map((bound, side) => {
    if (typeof bound === "number") return now - bound;
    const time = Number(bound.replace("(", "").replace("inf", "Infinity"));
    return bound[0] === "(" ? stepFrom(time, side === 0 ? 1 : -1) : time;
  });
  return [first, last];
}

/** One search for the matches in a range. It runs inside `handle.when`. */
export class Matches {
  readonly #number = nextQuery();
  readonly #turn = new Turn();
  readonly #clock: string;
  /** What a segment needs that lies wholly inside the range, and what one on its edge does. */
  readonly #inside: string[];
  readonly #across: string[];

  constructor(readonly query: Query, readonly range: WireRange, readonly consumer: Consumer) {
    this.#clock = query.insertTs ? INSERTED : CHANGED;
    const fields = [
      ...query.termConditions.map(({ field }) => field),
      ...query.filter?.paths ?? [],
      ...consumer.fields,
    ];
    this.#across = [...new Set([...fields, this.#clock])];
    this.#inside = fields.length > 0 ? [...new Set(fields)] : this.#across;
    if (this.#across.flatMap(sourcesOf).length > LIMITS.queryFields) {
      throw new LimitError(
        `${query.handle.baseKey}: a query looks at no more than ${LIMITS.queryFields} fields. Split it`,
      );
    }
  }

  /** Takes the quicker way on each shard. */
  async visit(shards = this.query.handle.shards): Promise<void> {
    await Promise.all(shards.map(async (shard) => {
      const plan = await this.plan(shard);
      await (plan ? this.read(plan) : this.#walk(shard));
    }));
  }

  /** Visits the shard only if columns cost less than a `walk` does. Gives whether it did. */
  async visitIfQuicker(shard: Shard, walk: number): Promise<boolean> {
    const plan = await this.#open(shard);
    if (!plan || (!TUNING.prefer && plan.costs.first + plan.costs.rest > walk)) return false;
    await this.read(plan);
    return true;
  }

  /** Gives nothing if walking the terms is quicker, or there is no collection. */
  async plan(shard: Shard): Promise<Plan | undefined> {
    const { query, range } = this;
    const timeline = Timeline.of(query.handle, shard);
    let walk = Infinity;
    if (query.terms.groups.length > 0 || query.insertTs) {
      const sizes = await query.handle.call(shard, SCRIPTS.estimate, [
        query.encode({ range, thorough: !timeline.isKnown }),
      ]);
      if (!sizes) return undefined;
      query.keepNow(sizes.now);
      walk = sizes.candidates * COSTS.fetched;
      const least = costOfColumns("nothing", sizes.items) + COSTS.call;
      if (TUNING.prefer ? TUNING.prefer === "walk" : walk < least) return undefined;
    }
    const plan = await this.#open(shard);
    if (!plan || TUNING.prefer) return plan;
    // Walks that are repeated add up, and in the end pay for the first read.
    const read = Math.max(0, plan.costs.first * SHARE_OF_FIRST_READ - timeline.walked);
    if (walk >= plan.costs.rest + read) return timeline.walked = 0, plan;
    if (walk >= plan.costs.rest) timeline.walked += walk;
  }

  /** The segments in the range, and what they will cost. Gives nothing if there is no collection. */
  async #open(shard: Shard): Promise<Plan | undefined> {
    const { query } = this;
    const reader = await Reader.open(query.handle, shard, this.#number);
    if (!reader) return undefined;
    const [first, last] = timesOf(this.range, query.now ??= reader.survey.now);
    const isAllTime = first === -Infinity && last === Infinity;
    const fieldsOf = ({ after, last: end }: Segment): string[] =>
      isAllTime || (!query.insertTs && after.score >= first && end.score <= last) ? this.#inside : this.#across;
    let segments = reader.survey.segments.filter(({ after, last: end }) =>
      query.insertTs || (end.score >= first && after.score <= last)
    );
    await reader.prepare(segments, fieldsOf, this.consumer.skips !== undefined);
    if (query.insertTs) {
      segments = segments.filter((segment) => {
        const extent = reader.extent(segment, INSERTED);
        return !extent || (extent.max >= first && extent.min <= last);
      });
    }
    const plan = { reader, segments, fieldsOf, first, last, unread: 0, costs: { first: 0, rest: 0 } };
    for (const segment of segments) {
      const need = reader.need(segment, fieldsOf(segment));
      plan.costs[need === "items" ? "first" : "rest"] += costOfColumns(need, segment.size);
      if (need === "items") plan.unread += segment.size;
    }
    return plan;
  }

  /** With `alone`, items that change meanwhile are left for the caller to find. */
  async read({ reader, segments, fieldsOf, first, last, unread }: Plan, alone = false): Promise<void> {
    const { query, consumer } = this;
    const { shard, survey } = reader;
    const inRange = [between(this.#clock, first, last), ...query.termConditions];
    const seen: Block[] = [];
    const visit = (contents: Block, segment: Segment): Promise<void> | void => {
      seen.push(new Block(contents.size, contents.packedIds));
      let rows = narrow(
        allRows(contents.size),
        contents,
        fieldsOf(segment) === this.#across ? inRange : query.termConditions,
      );
      if (query.filter) rows = narrowToAny(rows, contents, query.filter.alternatives);
      if (rows.length > 0) return consumer.take(contents, rows, shard);
    };
    const skips = (segment: Segment): boolean => consumer.skips?.(segment, reader) ?? false;
    const progress = new Progress(query.handle.baseKey, unread);
    try {
      await reader.each(
        consumer.arrange?.(segments, reader) ?? segments,
        { fieldsOf, skips, visit },
        progress,
        this.#turn,
      );
    } finally {
      progress.end();
    }
    if (!reader.hasMissed || alone || query.insertTs || last <= survey.clock) return;

    // Items left their segments before those were read. Any that were changed are now at the newest end.
    const given = new IdSet();
    for (const contents of seen) for (const id of contents.unpackIds()) given.add(id);
    const newest: WireRange = [first > survey.clock ? this.range[0] : `(${survey.clock}`, this.range[1]];
    for await (const rows of scanShard(query, shard, newest, false, { lastId: survey.lastId, fields: this.#sources })) {
      await this.#takeRows(rows.filter(({ id }) => !given.has(id)), shard);
    }
  }

  /** The stored fields that a walk fetches. */
  get #sources(): string[] {
    return [...new Set(this.consumer.fields.flatMap(sourcesOf))];
  }

  async #walk(shard: Shard): Promise<void> {
    const { walk } = this.consumer;
    const bounds = { after: walk?.after, fields: this.#sources };
    for await (const rows of scanShard(this.query, shard, this.range, walk?.desc ?? false, bounds)) {
      await this.#takeRows(rows, shard);
      if (walk?.isPast(rows.at(-1)!)) return;
    }
  }

  #takeRows(rows: Row[], shard: Shard): Promise<void> | void {
    if (rows.length === 0) return;
    const contents = Block.of(Float64Array.from(rows, ({ id }) => id));
    for (const field of this.consumer.fields) {
      const column = field === this.#clock
        ? numberColumn(Float64Array.from(rows, ({ score }) => score))
        : pack(rows.map(({ item }) => encodeValue(valueIn(item, field))), new Vocabulary(shard.baseKey, field));
      contents.columns.set(field, column);
    }
    return this.consumer.take(contents, allRows(rows.length), shard);
  }
}

/** How one shard's columns will be read. */
export interface Plan {
  reader: Reader;
  segments: Segment[];
  fieldsOf(segment: Segment): string[];
  /** The range. */
  first: number;
  last: number;
  /** How many items have to be read for the first time. */
  unread: number;
  /** Of that first read, and of all else. */
  costs: { first: number; rest: number };
}
