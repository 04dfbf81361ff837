/** One block of a packed collection, with as much of it as the process has read. */
import { firstWhere } from "../../columns/binary_search.ts";
import { Block } from "../../columns/block.ts";
import {
  CHANGED,
  type Column,
  EVERY_FIELD,
  type Extent,
  type NumberColumn,
  numberColumn,
} from "../../columns/column.ts";
import type { Vocabulary } from "../../columns/dictionary.ts";
import { keep, markUsed, nextQuery, type Owner, release } from "../../columns/memory.ts";
import type { Shard } from "../../storage/shard.ts";
import type { Fetched, Position } from "../source.ts";
import { BlockReader, DamagedBlockError, HEAD, type StoredRow, type Wanted } from "./block/mod.ts";
import { type Entry, stampAt } from "./entry.ts";
import type { Piece } from "./piece.ts";

/** The name under which the reader counts towards the budget for columns. No column has it. */
const READER = "\0reader";

/** What a block needs of its collection. */
export interface Home {
  shard: Shard;
  /** The least distance between two ids of the shard. */
  idStep: number;
  vocabularyOf(field: string): Vocabulary;
}

export class StoredBlock implements Piece, Owner {
  readonly size: number;
  readonly bytes: number;
  readonly earliest: Position;
  readonly latest: Position;
  /** For the index fields whose summaries list their values: those values. */
  listed?: Map<string, unknown[]>;
  /** Its ids, and the columns that are in memory. It is replaced rather than changed, since queries may be using it. */
  #block?: Block;
  #reader?: BlockReader;
  /** The names of the columns that between them hold every value, once a query has asked for `EVERY_FIELD`. */
  #leaves?: readonly string[];
  #isDropped = false;

  constructor(readonly home: Home, readonly entry: Entry) {
    ({ size: this.size, bytes: this.bytes } = entry);
    this.earliest = { score: entry.earliest, id: entry.firstId };
    this.latest = { score: entry.latest, id: entry.lastId };
  }

  /** Whether its ids follow each other with none left out, so that they are known without reading it. */
  get #isRun(): boolean {
    const { firstId, lastId, size } = this.entry;
    return lastId - firstId === (size - 1) * this.home.idStep;
  }

  extent(name: string): Extent | undefined {
    const column = this.#block?.columns.get(name);
    if (column && !column.dictionary) return column;
    return name === CHANGED ? undefined : this.#reader?.extent(name);
  }

  #resolve(names: readonly string[], leaves = this.#leaves): readonly string[] {
    return leaves && names.includes(EVERY_FIELD) ? [...names.filter((name) => name !== EVERY_FIELD), ...leaves] : names;
  }

  hasColumns(names: readonly string[]): boolean {
    if (this.#isRun) this.#block ??= Block.ofRun(this.entry.firstId, this.home.idStep, this.size);
    return this.#block?.has(this.#resolve(names)) ?? false;
  }

  columns(names: readonly string[], query: number): Block | undefined | Promise<Block | undefined> {
    if (!this.hasColumns(names)) return this.#readColumns(names, query);
    const block = this.#block!;
    for (const name of this.#resolve(names)) markUsed(block.columns.get(name)!, query);
    return names.includes(EVERY_FIELD) ? block.withLeaves(this.#leaves!) : block;
  }

  async #readColumns(names: readonly string[], query: number): Promise<Block | undefined> {
    const held = this.#block?.columns;
    const wantsAll = names.includes(EVERY_FIELD);
    const needed = (reader: BlockReader): readonly string[] => wantsAll ? this.#resolve(names, reader.leaves) : names;
    const reader = await this.#fetch((reader) => ({ columns: needed(reader).filter((name) => !held?.has(name)) }));
    if (!reader) return undefined;
    if (wantsAll) this.#leaves = reader.leaves;
    const old = this.#block ?? Block.of(this.#ids(reader));
    const block = new Block(old.size, old.packedIds, new Map(old.columns));
    const added = needed(reader).filter((name) => !block.columns.has(name));
    for (const name of added) block.columns.set(name, held?.get(name) ?? this.#column(reader, name));
    if (!this.#isDropped) {
      this.#block = block;
      for (const name of added) keep(this, name, block.columns.get(name)!, 0, query);
      // The parts of a column are of no more use once it is decoded, so the reader counts as unused, and is freed first.
      this.#keepReader(reader, 0);
    }
    return wantsAll ? block.withLeaves(reader.leaves) : block;
  }

  #ids(reader: BlockReader): Float64Array {
    return reader.ids().map((distance) => this.entry.firstId + distance);
  }

  #column(reader: BlockReader, name: string): Column {
    const column = reader.column(name, this.home.vocabularyOf(name));
    if (name !== CHANGED || (column as NumberColumn).complete) return column;
    const { numbers } = column as NumberColumn;
    for (let row = 0, undated = 0; row < numbers.length; row++) {
      if (isNaN(numbers[row])) numbers[row] = stampAt(this.entry, undated++);
    }
    return numberColumn(numbers);
  }

  async rows(ids: readonly number[] | undefined, fields: Fetched): Promise<StoredRow[] | undefined> {
    const query = nextQuery();
    const block = await this.columns([CHANGED], query);
    if (!block) return undefined;
    const places = this.#placesOf(block, ids);
    if (places.length === 0) return [];
    let parts: string[][] = [];
    if (fields?.length !== 0) {
      const reader = await this.#fetch(() => ({ fields: fields ?? "all" }));
      if (!reader) return undefined;
      parts = reader.items(places.map(({ row }) => row), fields);
      this.#keepReader(reader, query);
    }
    const { numbers: times } = block.columns.get(CHANGED) as NumberColumn;
    return places.map(({ id, row }, at) => ({ id, time: times[row], parts: parts[at] ?? [] }));
  }

  /** The row of each of these ids that the block has. */
  #placesOf(block: Block, ids: readonly number[] | undefined): { id: number; row: number }[] {
    if (!ids) return Array.from(block.unpackIds(), (id, row) => ({ id, row }));
    const own = this.#isRun ? undefined : block.unpackIds();
    const idAt = (row: number): number => own ? own[row] : this.entry.firstId + row * this.home.idStep;
    return ids.map((id) => ({ id, row: firstWhere(this.size, (row) => idAt(row) >= id) }))
      .filter(({ id, row }) => row < this.size && idAt(row) === id);
  }

  /** The stored bytes of some parts, or nothing if the whole block is gone. It uses no script, which would copy them. */
  async parts(names: readonly string[]): Promise<(Uint8Array | null)[] | undefined> {
    const { database, prefix, baseKey } = this.home.shard;
    const key = `${prefix}block:${this.entry.name}`;
    const parts = await database.command(["HMGET", key, ...names], { key, bytes: true }).catch((cause) => {
      if (!/WRONGTYPE/.test(cause.message)) throw cause;
      throw new DamagedBlockError(baseKey, this.entry.name, "its key is not a hash", { cause });
    }) as (Uint8Array | null)[];
    return parts.includes(null) && !await database.command(["EXISTS", key], { key }) ? undefined : parts;
  }

  /** A reader that has the parts that are `wanted`. The head comes first, since it says which parts those are. */
  async #fetch(wanted: (reader: BlockReader) => Wanted): Promise<BlockReader | undefined> {
    const { baseKey } = this.home.shard;
    let reader = this.#reader;
    if (!reader) {
      const head = await this.parts([HEAD]);
      if (!head) return undefined;
      reader = this.#reader ?? new BlockReader(baseKey, this.entry.name, head[0]);
      if (reader.size !== this.size) {
        throw new DamagedBlockError(baseKey, this.entry.name, "its entry has another size");
      }
    }
    const lacking = reader.lacking(wanted(reader));
    const parts = lacking.length > 0 ? await this.parts(lacking) : [];
    parts?.forEach((bytes, at) => reader.add(lacking[at], bytes));
    return parts && reader;
  }

  #keepReader(reader: BlockReader, query: number): void {
    if (this.#isDropped) return;
    const lastUse = this.#reader && release(this.#reader);
    keep(this, READER, this.#reader = reader, 0, Math.max(query, lastUse ?? 0));
  }

  forget(name: string): void {
    if (name === READER) this.#reader = undefined;
    else this.#block = this.#block?.without(name);
  }

  /** Ends its claim on memory, once the directory no longer has it. Only the queries under way still know of it. */
  drop(): void {
    for (const kept of [...this.#block?.columns.values() ?? [], this.#reader]) if (kept) release(kept);
    this.#isDropped = true;
  }
}
