/** The option `having`: a filter on the rows of an aggregate. */
import { QueryError } from "../../../../errors.ts";
import { suggest } from "../../../../options.ts";
import { CHANGED } from "../../../columns/column.ts";
import { blockOfRows } from "../../../columns/from_rows.ts";
import { Turn } from "../../../columns/turn.ts";
import type { Item } from "../../../item/item.ts";
import { conditionsIn, type Predicate } from "../../language/condition.ts";
import { parseField, pathsOfField } from "../../language/field.ts";
import { ComputedColumns } from "../computed/columns.ts";
import { allRows, narrowTo } from "../select.ts";

/** How many rows are tested between two looks at the time. */
const BATCH = 4096;

export class Having {
  readonly #columns: ComputedColumns;

  /** `names` are those that the rows have. The filter may also compute with them, as in `errors / n:>0.05`. */
  constructor(readonly predicate: Predicate, names: readonly string[], readonly caller: string, zone?: string | null) {
    const fields = conditionsIn(predicate).map(({ field }) => field);
    for (const field of fields.filter((field) => !names.includes(field))) {
      const unknown = pathsOfField(field).find((path) => !names.includes(path));
      if (unknown === undefined) continue;
      const why = `the rows have no ${JSON.stringify(unknown)}. ${suggest(unknown, names, "names")}`;
      throw new QueryError(`${caller}: having: ${parseField(field).fault ?? why}`);
    }
    this.#columns = new ComputedColumns({ collection: caller, timeColumn: CHANGED, zone, references: [] }, fields);
  }

  async keep(rows: readonly Item[]): Promise<Item[]> {
    const [kept, turn] = [[] as Item[], new Turn()];
    for (let from = 0; from < rows.length; from += BATCH) {
      const batch = rows.slice(from, from + BATCH).map((item, id) => ({ id, score: 0, item }));
      const every = allRows(batch.length);
      const block = this.#columns.addTo(blockOfRows(this.caller, batch, [...this.#columns.stored]), every);
      for (const row of narrowTo(every, block, this.predicate)) kept.push(batch[row].item);
      if (turn.isOver) await turn.next();
    }
    return kept;
  }
}
