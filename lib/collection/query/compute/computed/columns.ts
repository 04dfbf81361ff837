/** Gives a block a column for each computed field and each path through a reference. They last for one query. */
import { Block } from "../../../columns/block.ts";
import { type Column, numberColumn } from "../../../columns/column.ts";
import { Vocabulary } from "../../../columns/dictionary.ts";
import { elementsOf } from "../../../columns/paths.ts";
import { type Formula, parseField } from "../../language/field.ts";
import { FUNCTIONS } from "../../language/functions/table.ts";
import type { Rows } from "../select.ts";
import { ColumnMapper, storedOr } from "./mapping.ts";
import { ColumnCalculator } from "./operators.ts";

/** The items that one reference field points at. */
export interface Referenced {
  /** The field or path that holds their ids or unique values. */
  readonly field: string;
  /** Asks for a path of theirs. Gives the function that finds its value for a key, once that key has been loaded. */
  reader(path: string): (key: unknown) => unknown;
  /** Fetches the items that it lacks, with all the paths that were asked for. `keys` is not called if it has all items. */
  load(keys: () => readonly unknown[]): Promise<void>;
}

export interface Surroundings {
  collection: string;
  /** The column that `_ts` stands for. */
  timeColumn: string;
  zone?: string | null;
  references: readonly Referenced[];
}

const AS_STORED = "\0stored ";

/** The name by which a consumer asks for a field or a path as it is stored, with no formula and no reference followed. */
export function asStored(field: string): string {
  return AS_STORED + field;
}

/** Makes a column, with values in these rows at least. */
type Maker = (block: Block, rows: Rows) => Column;

export class ComputedColumns {
  /** The columns that a block must come with. */
  readonly stored: Set<string> = new Set();
  /** What is wrong with each field that looks like a formula and cannot be read. It is taken for a stored name. */
  readonly faults: Map<string, string> = new Map();
  /** For each of the fields that is more than a stored column. */
  readonly #makers = new Map<string, Maker>();
  /** For each reference that is followed, one of the mappers of its keys. */
  readonly #followed = new Map<Referenced, ColumnMapper>();

  constructor(readonly surroundings: Surroundings, fields: Iterable<string>) {
    for (const field of new Set(fields)) {
      const { formula, fault } = parseField(field);
      if (fault) this.faults.set(field, fault);
      if (field.startsWith(AS_STORED)) this.#makers.set(field, this.#column(field.slice(AS_STORED.length)));
      else if (formula) this.#makers.set(field, this.#storedOr(field, this.#formula(formula)));
      else if (this.#referenceIn(field)) this.#makers.set(field, this.#path(field));
      else this.stored.add(field);
    }
  }

  /** Whether the field's values are other than those of the stored column of its name. */
  computes(field: string): boolean {
    return this.#makers.has(field);
  }

  get followsReferences(): boolean {
    return this.#followed.size > 0;
  }

  #vocabulary(name: string): Vocabulary {
    return new Vocabulary(this.surroundings.collection, name);
  }

  #column(name: string): Maker {
    this.stored.add(name);
    return (block) => block.columns.get(name)!;
  }

  /** A stored field of that very name wins. */
  #storedOr(name: string, computed: Maker): Maker {
    const [stored, vocabulary] = [this.#column(name), this.#vocabulary(name)];
    return (block, rows) => storedOr(stored(block, rows), computed(block, rows), rows, block.size, vocabulary);
  }

  #referenceIn(path: string): Referenced | undefined {
    return this.surroundings.references.find(({ field }) => path.startsWith(`${field}.`));
  }

  #path(path: string): Maker {
    const referenced = this.#referenceIn(path);
    if (!referenced) return this.#column(path);
    const keys = this.#column(referenced.field);
    const mapper = new ColumnMapper(this.#vocabulary(path), referenced.reader(path.slice(referenced.field.length + 1)));
    this.#followed.set(referenced, mapper);
    return this.#storedOr(path, (block, rows) => mapper.apply(keys(block, rows), rows));
  }

  /** A call inside a larger formula may be a stored field's name too, as in `duration(ms) / 1000`. */
  #operand(formula: Formula): Maker {
    return formula.kind === "call" ? this.#storedOr(formula.text, this.#formula(formula)) : this.#formula(formula);
  }

  #call({ name, argument, width, text }: Formula & { kind: "call" }): Maker {
    const map = FUNCTIONS[name]({ zone: this.surroundings.zone, width });
    const isOfTime = argument.kind === "path" && argument.path === "_ts";
    const source = isOfTime ? this.#column(this.surroundings.timeColumn) : this.#operand(argument);
    // The column of times is in microseconds.
    const mapTime = (micros: unknown): unknown => map(new Date(Math.floor(Number(micros) / 1000)));
    const mapper = new ColumnMapper(this.#vocabulary(text), isOfTime ? mapTime : map);
    return (block, rows) => mapper.apply(source(block, rows), rows);
  }

  #formula(formula: Formula): Maker {
    switch (formula.kind) {
      case "path":
        return this.#path(formula.path);
      case "number":
        return (block) => numberColumn(new Float64Array(block.size).fill(formula.value));
      case "call":
        return this.#call(formula);
      case "arithmetic": {
        const [left, right] = [this.#operand(formula.left), this.#operand(formula.right)];
        const calculator = new ColumnCalculator(this.#vocabulary(formula.operator), formula.operator);
        return (block, rows) => calculator.apply(left(block, rows), right(block, rows), rows, block.size);
      }
    }
  }

  /** Fetches the items that these rows refer to. If it `followsReferences`, this must come before `addTo`. */
  async loadReferences(block: Block, rows: Rows): Promise<void> {
    await Promise.all(Array.from(this.#followed, ([referenced, mapper]) => {
      return referenced.load(() =>
        mapper.unmappedValues(block.columns.get(referenced.field)!, rows).flatMap(elementsOf)
      );
    }));
  }

  /** A copy of the block in which each field's column has that field's values, in these rows at least. */
  addTo(block: Block, rows: Rows): Block {
    if (this.#makers.size === 0) return block;
    const columns = new Map(block.columns);
    for (const [field, make] of this.#makers) columns.set(field, make(block, rows));
    const widened = new Block(block.size, block.packedIds, columns);
    return block.leaves ? widened.withLeaves(block.leaves) : widened;
  }
}
