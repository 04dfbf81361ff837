/** The newest items of a packed collection, which are not in a block yet (see `lua/lib/packed/tail.lua`). */
import { RedisHelperError } from "../../../errors.ts";
import { Block } from "../../columns/block.ts";
import { CHANGED, type Column, EVERY_FIELD, numberColumn, pack } from "../../columns/column.ts";
import type { Vocabulary } from "../../columns/dictionary.ts";
import { blockOfRows } from "../../columns/from_rows.ts";
import { sourcesOf, textsAtPath } from "../../columns/paths.ts";
import { decodeItem, type Row } from "../../item/item.ts";
import type { Position } from "../source.ts";
import type { StoredRow } from "./block/mod.ts";
import type { Piece } from "./piece.ts";

/** One entry of the tail. It is split into its fields only if a query needs them. */
export class TailRow implements StoredRow {
  readonly id: number;
  readonly time: number;
  #parts?: string[];

  constructor(readonly text: string, collection: string) {
    [this.id, this.time] = text.split("\0", 2).map(Number);
    if (this.id >= 1 && Number.isFinite(this.time)) return;
    throw new RedisHelperError(
      `${collection}: an entry of its tail was changed outside this library and cannot be read`,
    );
  }

  get parts(): string[] {
    return this.#parts ??= this.text.split("\0").slice(2);
  }
}

export function textOf({ parts }: StoredRow, field: string): string | undefined {
  for (let at = 0; at < parts.length; at += 2) if (parts[at] === field) return parts[at + 1];
}

export function decodeStored(collection: string, { id, time, parts }: StoredRow): Row {
  return { id, score: time, item: decodeItem(`${collection}:${id}`, parts) };
}

export class Tail implements Piece {
  readonly size: number;
  readonly bytes: number;
  readonly earliest: Position;
  readonly latest: Position;
  #block?: Block;

  constructor(
    readonly collection: string,
    readonly all: readonly TailRow[],
    readonly vocabularyOf: (field: string) => Vocabulary,
  ) {
    let [bytes, earliest, latest] = [0, Infinity, -Infinity];
    for (const { text, time } of all) {
      bytes += text.length;
      earliest = Math.min(earliest, time);
      latest = Math.max(latest, time);
    }
    [this.size, this.bytes] = [all.length, bytes];
    this.earliest = { score: earliest, id: all[0]?.id ?? Infinity };
    this.latest = { score: latest, id: all.at(-1)?.id ?? 0 };
  }

  extent(): undefined {
    return undefined;
  }

  hasColumns(): boolean {
    return true;
  }

  columns(names: readonly string[]): Block {
    const { collection, all } = this;
    if (names.includes(EVERY_FIELD)) {
      return blockOfRows(
        collection,
        all.map((row) => decodeStored(collection, row)),
        names,
      );
    }
    const block = this.#block ??= Block.of(Float64Array.from(all, ({ id }) => id));
    for (const name of names) if (!block.columns.has(name)) block.columns.set(name, this.#column(name));
    return block;
  }

  #column(name: string): Column {
    if (name === CHANGED) return numberColumn(Float64Array.from(this.all, ({ time }) => time));
    const stored = new Map(sourcesOf(name).map((field) => [field, this.all.map((row) => textOf(row, field) ?? "")]));
    const vocabulary = this.vocabularyOf(name);
    return pack(textsAtPath(vocabulary, stored), vocabulary);
  }

  /** It gives every field, since they are at hand. */
  rows(ids: readonly number[] | undefined): Promise<TailRow[]> {
    const wanted = ids && new Set(ids);
    return Promise.resolve(this.all.filter(({ id }) => wanted?.has(id) ?? true));
  }
}
