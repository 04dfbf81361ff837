/** Walks and counts the sorted sets of an ordinary collection, through `find.lua` and its neighbours. */
import { randomInt } from "node:crypto";
import { IdSet } from "../../columns/id_set.ts";
import { decodeRows, type Row } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { type OwnScript, SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { spanOf, timesOf, type WireRange } from "../range.ts";
import { BATCH } from "../source.ts";
import type { CountRequest, Counts, Estimate, Fetched, Index, Moment, Page, Selector, Step } from "../source.ts";
import { memberOf, readMembers } from "./segments/edge.ts";
import { Timeline } from "./segments/timeline.ts";

/** How many ranges one script is offered. It counts as many as it has time for. */
const RANGES_A_CALL = 500;
/** How many values `inspect.lua` looks at to find the commonest. With more, they are counted as any others are. */
const MOST_CANDIDATES = 10_000;

/** A query as the scripts take it (see `lua/find.lua`), with the `rest` of a script's arguments. */
export function encodeQuery({ insertTs, terms, now }: Selector, rest: object): object {
  return { clock: insertTs ? "in" : "ts", terms: terms.groups, now: now?.toString(), ...rest };
}

export class SortedSets implements Index {
  constructor(readonly handle: Handle, readonly shard: Shard) {}

  async #ask<Result extends { now?: string | null }>(
    script: OwnScript<Result>,
    selector: Selector,
    rest: object,
  ): Promise<Result | undefined> {
    const reply = await this.handle.call(this.shard, script, [JSON.stringify(encodeQuery(selector, rest))]);
    if (reply?.now) selector.now ??= Number(reply.now);
    return reply;
  }

  async estimate(selector: Selector, range: WireRange): Promise<Estimate> {
    // A `thorough` estimate also adds up the sets of a term with many values. That takes longer than a scan of columns
    // that the process has already, so it is asked for only if it has none.
    const thorough = !Timeline.of(this.shard).isKnown;
    return await this.#ask(SCRIPTS.estimate, selector, { range, thorough }) ?? { entries: 0, items: 0 };
  }

  async walk(selector: Selector, page: Page, fields: Fetched): Promise<Step> {
    const after = page.after && `${page.after.score} ${memberOf(page.after.id)}`;
    const reply = await this.#ask(SCRIPTS.find, selector, { fields, pages: [{ skip: 0, ...page, after }] });
    if (!reply) return { rows: [], skipped: 0, clock: 0, lastId: 0 };
    const { packed, cursor, skipped, clock, lastId } = reply.pages[0];
    const [score, member] = cursor?.split(" ") ?? [];
    const next = cursor ? { score: Number(score), id: readMembers(member)[0] } : undefined;
    return { rows: decodeRows(this.handle.baseKey, packed), next, skipped, clock, lastId };
  }

  /** Every step of a walk, oldest first. An item that is updated meanwhile can come again. */
  async *walkAll(selector: Selector, within: Pick<Page, "range" | "ids">, fields: Fetched): AsyncGenerator<Row[]> {
    let after: Page["after"];
    do {
      const step = await this.walk(selector, { ...within, desc: false, want: BATCH, after }, fields);
      after = step.next;
      yield step.rows;
    } while (after);
  }

  async fetch(selector: Selector, range: WireRange, ids: readonly number[], fields: Fetched): Promise<Row[]> {
    const found = new Map<number, Row>();
    for (let first = 0; first < ids.length; first += BATCH) {
      for await (const rows of this.walkAll(selector, { range, ids: ids.slice(first, first + BATCH) }, fields)) {
        for (const row of rows) found.set(row.id, row);
      }
    }
    return [...found.values()];
  }

  /** An update moves an item to the newest end of the timeline, so that end is walked until it is reached. */
  async *updatedSince(selector: Selector, range: WireRange, since: Moment, fields: Fetched): AsyncGenerator<Row[]> {
    const { terms, termConditions, insertTs, now } = selector;
    if (!insertTs && timesOf(range, now ?? 0, Infinity)[1] <= since.clock) return;
    const byChange = { terms, termConditions, insertTs: false };
    const page: Page = { range: [`(${since.clock}`, "now"], desc: false, want: BATCH, lastId: since.lastId };
    const met = new IdSet();
    do {
      const step = await this.walk(byChange, page, []);
      const ids = step.rows.map(({ id }) => id).filter((id) => met.add(id));
      // Writers that outrun the steps would keep the end out of reach, so the steps grow while they find nothing new.
      page.want = ids.length > 0 ? BATCH : 2 * page.want;
      page.after = step.next;
      const rows = await this.fetch(selector, range, ids, fields);
      if (rows.length > 0) yield rows;
    } while (page.after);
  }

  async count(selector: Selector, request: CountRequest, within?: number): Promise<Counts | Estimate | undefined> {
    const { ranges, by, top } = request;
    const counts: Counts = { totals: ranges.map(() => 0), tokens: [] };
    const ready = top &&
      await this.handle.call(this.shard, SCRIPTS.top, [by!, String(Math.min(top, 1e9)), String(MOST_CANDIDATES)]);
    if (ready) return { ...counts, tokens: ready };

    const span = spanOf(ranges);
    const waiting = ranges.map((range, index) => ({ range, index }));
    let [first, last] = [undefined, undefined] as (Moment | undefined)[];
    do {
      const offered = waiting.slice(0, RANGES_A_CALL).map(({ range }) => range);
      const reply = await this.#ask(SCRIPTS.count, selector, { ranges: offered, by, ...!first && { within, span } });
      if (!reply) break;
      if (reply.tooCostly) return reply.tooCostly;
      [first, last] = [first ?? reply, reply];
      waiting.splice(0, reply.results.length).forEach(({ index }, at) => {
        const result = reply.results[at];
        if (typeof result === "number") counts.totals[index] += result;
        else if ("tally" in result) counts.tokens = counts.tokens.concat(result.tally);
        else for (const range of result.split) waiting.push({ range, index });
      });
    } while (waiting.length > 0);
    // An update does not move an item in the order of insertion.
    if (selector.insertTs || first?.clock === last?.clock) return counts;
    return (await this.updatedSince(selector, span, first!, []).next()).done ? counts : undefined;
  }

  async draw(selector: Selector, range: WireRange, fields: Fetched): Promise<Row | undefined> {
    const reply = await this.#ask(SCRIPTS.random, selector, { range, fields, seed: randomInt(2 ** 31) });
    return decodeRows(this.handle.baseKey, reply?.packed ?? "")[0];
  }
}
