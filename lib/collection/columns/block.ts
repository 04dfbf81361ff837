import { type Column, extend, joinNumbers, pick, pickCells, type Runs, textsOf } from "./column.ts";
import { readSteps, writeSteps } from "./copy_format.ts";
import type { Vocabulary } from "./dictionary.ts";

/** Some thousands of items: their ids, and a column for each of the fields that have been asked for. */
export class Block {
  /** After a request for `EVERY_FIELD`: the columns that between them hold every value, down to the nested ones. */
  leaves?: readonly string[];

  /** The ids stay packed, since few queries look at them. */
  constructor(readonly size: number, readonly packedIds: string, readonly columns = new Map<string, Column>()) {}

  static of(ids: Float64Array, columns?: Map<string, Column>): Block {
    return new Block(ids.length, writeSteps(ids), columns);
  }

  /** A block without columns, whose ids rise from `first` in equal steps. */
  static ofRun(first: number, step: number, size: number): Block {
    // Equal steps are packed as one number, however many there are.
    return new Block(size, writeSteps(size > 1 ? Float64Array.of(first, first + step) : Float64Array.of(first)));
  }

  withLeaves(leaves: readonly string[]): Block {
    return Object.assign(new Block(this.size, this.packedIds, this.columns), { leaves });
  }

  unpackIds(): Float64Array {
    return readSteps(this.packedIds, this.size);
  }

  has(fields: Iterable<string>): boolean {
    for (const field of fields) if (!this.columns.has(field)) return false;
    return true;
  }

  /** The block without that column, or nothing if it had no other. */
  without(field: string): Block | undefined {
    const columns = new Map(this.columns);
    columns.delete(field);
    return columns.size > 0 ? new Block(this.size, this.packedIds, columns) : undefined;
  }

  #pick(runs: Runs): Map<string, Column> {
    return new Map(Array.from(this.columns, ([field, column]) => [field, pick(column, runs)]));
  }

  /** Only the rows of which `keeps` holds. */
  filter(keeps: (row: number) => boolean): Block {
    const runs: [number, number][] = [];
    for (let row = 0, from = 0; row <= this.size; row++) {
      if (row < this.size && keeps(row)) continue;
      if (row > from) runs.push([from, row]);
      from = row + 1;
    }
    const isWhole = runs[0]?.[0] === 0 && runs[0][1] === this.size;
    return isWhole ? this : Block.of(pickCells(this.unpackIds(), runs), this.#pick(runs));
  }

  /** These columns, cut down to the items of `other`. Gives nothing if `other` has an item that this block lacks. */
  columnsFor(other: Block): Map<string, Column> | undefined {
    if (other.size === this.size && other.packedIds === this.packedIds) return this.columns;
    const [own, wanted] = [this.unpackIds(), other.unpackIds()];
    const runs: [number, number][] = [];
    for (let at = 0, row = 0; at < wanted.length;) {
      const from = row = own.indexOf(wanted[at], row);
      if (from < 0) return undefined;
      while (at < wanted.length && own[row] === wanted[at]) at++, row++;
      runs.push([from, row]);
    }
    return this.#pick(runs);
  }

  /** These items and then those of `next`, with the fields that both have. */
  join(next: Block, vocabularyOf: (field: string) => Vocabulary): Block {
    const columns = new Map<string, Column>();
    for (const [field, column] of this.columns) {
      const more = next.columns.get(field);
      if (more) columns.set(field, extend(column, textsOf(more), vocabularyOf(field)));
    }
    return Block.of(joinNumbers(this.unpackIds(), next.unpackIds()), columns);
  }
}
