/**
 * The one place where a filter is applied, and where computed fields get their values. Stored blocks and blocks made of
 * fetched items both come through here.
 */
import type { Block } from "../../columns/block.ts";
import type { BlockInfo } from "../../source/source.ts";
import type { Query } from "../query.ts";
import { refuseUnreadable } from "../result/unreadable_fields.ts";
import { ComputedColumns } from "./computed/columns.ts";
import { narrowTo, type Rows } from "./select.ts";

export interface Selected {
  block: Block;
  rows: Rows;
}

export class Selection {
  /** The stored columns that the filter and the `wanted` columns need. */
  readonly columns: string[];
  /** The wanted fields are worked out apart from those that the filter tests, and so only for the rows that pass. */
  readonly #tested: ComputedColumns;
  readonly #wanted: ComputedColumns;
  readonly #faults: Map<string, string>;
  #checked?: Promise<void>;

  /** The collection must be open, since its definition says which fields are references. */
  constructor(readonly query: Query, wanted: readonly string[]) {
    const { handle, timeColumn, options, references } = query;
    const surroundings = { collection: handle.baseKey, timeColumn, zone: options.tsTz, references };
    this.#tested = new ComputedColumns(surroundings, query.filter?.fields ?? []);
    this.#wanted = new ComputedColumns(surroundings, wanted);
    this.columns = [...new Set([...this.#tested.stored, ...this.#wanted.stored])];
    this.#faults = new Map([...this.#tested.faults, ...this.#wanted.faults]);
  }

  /** Rejects if a field is neither a formula that can be read nor a stored name. Mostly there is nothing to wait for. */
  check(): Promise<void> | undefined {
    if (this.#faults.size === 0) return undefined;
    return this.#checked ??= refuseUnreadable(this.query.handle, new Map(this.#faults));
  }

  /** What storage knows of a block, without its least and greatest values for fields that are computed here. */
  describe(block: BlockInfo): BlockInfo {
    const { earliest, latest } = block;
    return { earliest, latest, extent: (field) => this.#wanted.computes(field) ? undefined : block.extent(field) };
  }

  #narrow(block: Block, rows: Rows): Rows {
    const { filter } = this.query;
    return filter ? narrowTo(rows, this.#tested.addTo(block, rows), filter.predicate) : rows;
  }

  #selected(block: Block, rows: Rows): Selected {
    return { block: rows.length > 0 ? this.#wanted.addTo(block, rows) : block, rows };
  }

  async #selectWithWaits(block: Block, rows: Rows): Promise<Selected> {
    await this.check();
    await this.#tested.loadReferences(block, rows);
    const passing = this.#narrow(block, rows);
    await this.#wanted.loadReferences(block, passing);
    return this.#selected(block, passing);
  }

  /**
   * Those of the rows that pass the filter, in a block that has the wanted columns. `rows` is a scratch buffer that every
   * query in the process reuses, so it is copied before any wait.
   */
  select(block: Block, rows: Rows): Selected | Promise<Selected> {
    const mustWait = this.#tested.followsReferences || this.#wanted.followsReferences || this.check();
    return mustWait ? this.#selectWithWaits(block, rows.slice()) : this.#selected(block, this.#narrow(block, rows));
  }
}
