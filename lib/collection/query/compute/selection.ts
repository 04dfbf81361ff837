/** The one place where a filter is applied. Stored blocks and blocks made of fetched items both come through here. */
import type { Block } from "../../columns/block.ts";
import type { Query } from "../query.ts";
import { narrowToAny, type Rows } from "./select.ts";

export interface Selected {
  block: Block;
  rows: Rows;
}

export class Selection {
  /** The stored columns that the filter and the `wanted` columns need. */
  readonly columns: string[];

  constructor(readonly query: Query, wanted: readonly string[]) {
    this.columns = [...new Set([...query.filter?.paths ?? [], ...wanted])];
  }

  /**
   * Those of the rows that pass the filter, in a block that has the wanted columns. The `rows` are shared with other
   * queries, so they must be copied before any wait.
   */
  select(block: Block, rows: Rows): Selected | Promise<Selected> {
    const { filter } = this.query;
    return { block, rows: filter ? narrowToAny(rows, block, filter.alternatives) : rows };
  }
}
