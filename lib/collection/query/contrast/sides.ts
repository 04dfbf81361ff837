/** Divides the matches of a query in two: the selection and the others. */
import { QueryError } from "../../../errors.ts";
import { isPlainObject } from "../../../input/paths.ts";
import { checkOptions } from "../../../options.ts";
import { inspect } from "../../../runtime/mod.ts";
import { oneRange, TIME_OPTIONS, type TimeOptions, type TimeRange } from "../../../time/ranges.ts";
import type { Block } from "../../columns/block.ts";
import { EVERY_FIELD } from "../../columns/column.ts";
import { timesOf, toWire, type WireRange } from "../../source/range.ts";
import { markPassing, type Rows } from "../compute/select.ts";
import { between } from "../language/condition.ts";
import { pathsOfField } from "../language/field.ts";
import { type ParsedFilter, parseFilter } from "../language/filter.ts";
import type { Query } from "../query.ts";
import { visit } from "../run/visit.ts";

/** Something for each side. The places are the numbers that `Sides.visit` gives to rows. */
export type Both<Each> = [others: Each, selected: Each];

export class Sides {
  readonly #filter?: ParsedFilter;
  readonly #times: TimeRange;

  /** `selection` is as the caller gave it. Nothing is read yet. */
  constructor(readonly query: Query, readonly range: WireRange, selection: unknown, caller: string) {
    const needs = `${caller}: the selection needs a filter, a search or a time range, as in { filter: "ms:>800" }`;
    if (!isPlainObject(selection)) throw new QueryError(`${needs}, found ${inspect(selection, { depth: 0 })}`);
    checkOptions(`${caller}: the selection`, selection, [...TIME_OPTIONS, "filter", "search", "searchFields"]);
    const given: TimeOptions = { ...selection, tsTz: (selection as TimeOptions).tsTz ?? query.options.tsTz };
    this.#filter = parseFilter(given, caller);
    this.#times = oneRange(given, `${caller}: the selection`);
    if (!this.#filter && !this.#times.start && !this.#times.end) throw new QueryError(needs);
  }

  /** Whether the selection names this path, a part of it or an object around it. Such a field is bound to differ. */
  names(path: string): boolean {
    const named = this.#filter?.fields.filter((field) => field !== EVERY_FIELD).flatMap(pathsOfField) ?? [];
    return named.some((name) => `${path}.`.startsWith(`${name}.`) || name.startsWith(`${path}.`));
  }

  /** The first and the last time of the selection. The server's time is asked once, so that every pass agrees. */
  async #span(): Promise<[first: number, last: number]> {
    const { query } = this;
    if ((this.#times.start?.ago || this.#times.end?.ago) && query.now === undefined) {
      const told = await Promise.all(query.sources.map((source) => source.time(query)));
      query.now = Math.max(...told.map((time) => time ?? 0)) || undefined;
    }
    return timesOf(toWire(this.#times), query.now ?? 0);
  }

  /** Shows `take` every match, with these columns. `sides` has a 1 for each row of the block that is selected. */
  async visit(columns: readonly string[], take: (block: Block, rows: Rows, sides: Uint8Array) => void): Promise<void> {
    const { query } = this;
    const isTimed = Boolean(this.#times.start || this.#times.end);
    const all = [
      ...isTimed ? [between(query.timeColumn, ...await this.#span())] : [],
      ...this.#filter ? [this.#filter.predicate] : [],
    ];
    await visit(query, this.range, {
      fields: [...new Set([...columns, ...isTimed ? [query.timeColumn] : [], ...this.#filter?.fields ?? []])],
      take: (block, rows) => take(block, rows, markPassing(rows, block, { all })),
    });
  }
}
