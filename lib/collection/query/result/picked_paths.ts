/** Lets the list of fields of a read have paths. `getFields: "req.url"` gives items such as `{ "req.url": "/cart" }`. */
import { setOwn } from "../../../input/paths.ts";
import { valueAt } from "../../columns/column.ts";
import { lookUp, sourcesOf } from "../../columns/paths.ts";
import type { Row } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { PathReader, referenceFieldsOf } from "./referenced_items.ts";

export class PickedPaths {
  /** The stored fields that can hold what is asked for. */
  readonly fields: string[];

  constructor(readonly handle: Handle, readonly names: readonly string[]) {
    this.fields = [...new Set(names.flatMap(sourcesOf))];
  }

  /** Adds the values of the paths that go through references. It needs the references as they are stored. */
  async follow(rows: readonly Row[]): Promise<void> {
    const references = referenceFieldsOf(this.handle);
    const paths = this.names.filter((name) => references.some(([field]) => name.startsWith(`${field}.`)));
    if (paths.length === 0) return;
    for (const [at, column] of (await new PathReader(this.handle, paths).readRows(rows)).entries()) {
      for (const [row, { item }] of rows.entries()) {
        const value = valueAt(column, row);
        if (value !== null) setOwn(item, paths[at], value);
      }
    }
  }

  /** Leaves each item only what was asked for. As with a field, a path that an item lacks is left out. */
  pick(rows: readonly Row[]): void {
    for (const row of rows) {
      const picked = {};
      for (const name of this.names) {
        const value = lookUp(row.item, name);
        if (value !== undefined) setOwn(picked, name, value);
      }
      row.item = picked;
    }
  }
}
