/** Reads a block from as few of its parts as a query needs. The caller fetches them. */
import { RedisHelperError } from "../../../../errors.ts";
import { CHANGED, type Column, type Extent, numberColumn, pack } from "../../../columns/column.ts";
import type { Vocabulary } from "../../../columns/dictionary.ts";
import { ByteReader } from "./bytes.ts";
import { type Cells, decodeCells, hasFewValues, textAt, toCodeColumn, toNumberColumn } from "./cells.ts";
import { reading, unseal } from "./damage.ts";
import { columnPart, decodeHead, HEAD, type Head, TIMES } from "./head.ts";
import { readNumbers, readOptionalNumbers } from "./numbers.ts";
import { cellsAt, leafNames, leafOf, nodesAlong, nodesOfFields, routeTo } from "./route.ts";
import { membersAt, type Node, nodesUnder } from "./tree.ts";
import type { Values } from "./values.ts";

/** What a caller is about to ask for: names for `column()`, and fields for `items()`. */
export interface Wanted {
  columns?: readonly string[];
  fields?: readonly string[] | "all";
}

export class BlockReader {
  /** The number of rows. */
  readonly size: number;
  readonly #head: Head;
  /** The parts that have been added, without their checksums. */
  readonly #bodies = new Map<string, Uint8Array>();
  /** The columns that `items()` has decoded. Those of `column()` are not kept, since the caller keeps the result. */
  readonly #decoded = new Map<Node, Cells<Values>>();
  #leaves?: readonly string[];
  #bytes: number;

  /** `head` is the part called `HEAD`. */
  constructor(readonly collection: string, readonly name: string, head: Uint8Array | null) {
    const decoded = this.#reading(HEAD, () => decodeHead(unseal(name, HEAD, head), `${collection}: the block ${name}`));
    this.#head = decoded;
    this.size = decoded.size;
    this.#bytes = decoded.bytes;
  }

  /** The memory that it holds now. */
  get bytes(): number {
    return this.#bytes;
  }

  /** Names for `column()` that between them hold every value of the items. */
  get leaves(): readonly string[] {
    return this.#leaves ??= leafNames(this.#head);
  }

  ids(): Float64Array {
    return this.#reading(HEAD, () => readNumbers(new ByteReader(this.#head.ids), this.size));
  }

  /** The least and the greatest number of a column, if the head shows that it holds only numbers or nothing. */
  extent(field: string): Extent | undefined {
    if (field === CHANGED) return this.#head.columns.get(TIMES)!.extent;
    const route = routeTo(this.#head, field);
    if (route.to === "nothing") return { min: Infinity, max: -Infinity };
    const leaf = leafOf(route);
    return leaf && this.#head.columns.get(columnPart(leaf.column))!.extent;
  }

  /** The parts that have still to be fetched and added. */
  lacking({ columns = [], fields }: Wanted): string[] {
    const head = this.#head;
    const nodes = [
      ...columns.flatMap((field) => nodesAlong(head, routeTo(head, field))),
      ...fields === "all" ? nodesUnder(head.root) : fields ? [head.root, ...nodesOfFields(head, fields)] : [],
    ];
    const parts = new Set(nodes.map((node) => columnPart(node.column)));
    if (columns.includes(CHANGED)) parts.add(TIMES);
    return [...parts].filter((part) => !this.#bodyOf(part));
  }

  /** Takes a part that has been fetched. `null` stands for a part that Redis does not have, which is damage. */
  add(part: string, bytes: Uint8Array | null): void {
    const body = this.#reading(part, () => unseal(this.name, part, bytes));
    if (this.#bodyOf(part)) return;
    this.#bodies.set(part, body);
    this.#bytes += body.length;
  }

  /** The values of a field, a path or `exactly(field)` in every row. `CHANGED` gives the times. */
  column(field: string, vocabulary: Vocabulary): Column {
    if (field === CHANGED) {
      return numberColumn(this.#decode(TIMES, (body) => readOptionalNumbers(new ByteReader(body), this.size)));
    }
    // As in an ordinary collection, a field can be missing, but a path that leads to nothing gives `null`.
    const missing = field.includes(".") && field[0] !== "\x01" ? "null" : "";
    const route = routeTo(this.#head, field), leaf = leafOf(route);
    if (leaf) {
      const cells = this.#decoded.get(leaf) ?? this.#cellsOf(leaf);
      return this.extent(field) && !hasFewValues(cells)
        ? toNumberColumn(cells)
        : toCodeColumn(cells, missing, vocabulary);
    }
    const nodes = nodesAlong(this.#head, route);
    const decoded = new Map(nodes.map((node) => [node, this.#decoded.get(node) ?? this.#cellsOf(node)]));
    const cells = this.#reading(HEAD, () => cellsAt(this.#head, field, this.size, (node) => decoded.get(node)!));
    if (hasFewValues(cells)) return toCodeColumn(cells, missing, vocabulary);
    return pack(Array.from(cells.codes, (_, row) => textAt(cells, row) || missing), vocabulary);
  }

  /** The names and stored texts of the items in these rows, exactly as they went in, or those of some fields only. */
  items(rows: ArrayLike<number>, fields?: readonly string[]): string[][] {
    const { root } = this.#head, wanted = fields && new Set(fields);
    const cellsOf = (node: Node): Cells => this.#decoded.get(node) ?? this.#keep(node);
    return Array.from(rows, (row) => {
      if (!(row >= 0 && row < this.size)) throw new RangeError(`The block ${this.name} has no row ${row}`);
      return this.#reading(HEAD, () => membersAt(root, textAt(cellsOf(root), row), row, cellsOf, wanted));
    });
  }

  #reading<T>(part: string, read: () => T): T {
    return reading(this.collection, this.name, part, read);
  }

  #bodyOf(part: string): Uint8Array | undefined {
    return this.#head.columns.get(part)?.body ?? this.#bodies.get(part);
  }

  #decode<T>(part: string, decode: (body: Uint8Array) => T): T {
    const body = this.#bodyOf(part);
    if (body) return this.#reading(part, () => decode(body));
    throw new RedisHelperError(`${this.collection}: the part "${part}" of the block ${this.name} has not been fetched`);
  }

  #cellsOf(node: Node): Cells<Values> {
    return this.#decode(columnPart(node.column), (body) => decodeCells(body, this.size));
  }

  #keep(node: Node): Cells {
    const cells = this.#cellsOf(node);
    this.#decoded.set(node, cells);
    this.#bytes += cells.codes.byteLength + cells.values.bytes;
    return cells;
  }
}
