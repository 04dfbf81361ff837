/** Shows a consumer every match of a query as columns, by whichever route the planner chooses on each shard. */
import { LimitError } from "../../../errors.ts";
import { LIMITS } from "../../../limits.ts";
import { fieldsFor } from "../../columns/from_rows.ts";
import { Pace } from "../../columns/pace.ts";
import type { Row } from "../../item/item.ts";
import type { WireRange } from "../../source/range.ts";
import type { BlockRequest, Page, Source, Step } from "../../source/source.ts";
import type { Consumer } from "../compute/consumer.ts";
import { allRows, narrow } from "../compute/select.ts";
import { type Selected, Selection } from "../compute/selection.ts";
import { between } from "../language/condition.ts";
import { type Plan, planRead } from "../plan.ts";
import type { Query } from "../query.ts";
import { everyMatch } from "./every_match.ts";
import { selectFetched, whenSelected } from "./fetched_rows.ts";

/** One pass over the matches in a range. An item that matches from its start to its end is shown exactly once. */
export class Visit {
  readonly request: BlockRequest;
  readonly selection: Selection;

  constructor(readonly query: Query, range: WireRange, readonly consumer: Consumer, pace = new Pace()) {
    this.selection = new Selection(query, consumer.fields);
    const columns = [...new Set([...query.termConditions.map(({ field }) => field), ...this.selection.columns])];
    if ((fieldsFor(columns)?.length ?? 0) > LIMITS.queryFields) {
      throw new LimitError(
        `${query.handle.baseKey}: a query looks at no more than ${LIMITS.queryFields} fields. Split it`,
      );
    }
    this.request = { range, columns, skipsMost: consumer.skips !== undefined, pace };
  }

  /** Visits one shard, by the plan that is given or else by a new one. */
  async run(source: Source, given?: Plan): Promise<void> {
    const { query, consumer, selection, request } = this;
    const checking = selection.check();
    if (checking) await checking;
    const plan = given ?? await planRead(query, source, request);
    if (plan.route === "blocks") {
      return await plan.blocks.read({
        arrange: consumer.arrange?.bind(consumer),
        skips: consumer.skips && ((block) => consumer.skips!(selection.describe(block))),
        visit: (block, times) => {
          const conditions = [...times ? [between(query.timeColumn, ...times)] : [], ...query.termConditions];
          return this.#offer(selection.select(block, narrow(allRows(block.size), block, conditions)), source);
        },
      });
    }
    const fields = fieldsFor(selection.columns);
    const start = { range: request.range, desc: false, ...consumer.walk };
    const step = (page: Page): Promise<Step> => source.index!.walk(query, page, fields);
    for await (const rows of everyMatch(query, source, start, fields, step)) await this.offerRows(rows, source);
  }

  /** Shows the consumer those of some fetched rows that pass the filter. They match the terms already. */
  offerRows(rows: readonly Row[], source: Source): Promise<void> | void {
    if (rows.length > 0) return this.#offer(selectFetched(this.selection, rows), source);
  }

  #offer(selected: Selected | Promise<Selected>, source: Source): Promise<void> | void {
    const take = ({ block, rows }: Selected): unknown =>
      rows.length > 0 ? this.consumer.take(block, rows, source) : undefined;
    return whenSelected(selected, take) as Promise<void> | void;
  }
}

/** Visits every shard. It is for work that has started: see `Query.run`. */
export async function visit(query: Query, range: WireRange, consumer: Consumer): Promise<void> {
  const pass = new Visit(query, range, consumer);
  await Promise.all(query.sources.map((source) => pass.run(source)));
}
