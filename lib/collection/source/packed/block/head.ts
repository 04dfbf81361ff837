/** The part of a block that is read first: its size, its ids, its tree, and what is known of each column. */
import { RedisHelperError } from "../../../../errors.ts";
import type { Extent } from "../../../columns/column.ts";
import { ByteReader, ByteWriter, expect } from "./bytes.ts";
import { readCompressed, writeCompressed } from "./compress.ts";
import { ANYTHING, DEEPEST, type Node, type Tree } from "./tree.ts";

/** The name of the part that is read first. */
export const HEAD = "h";
/** The name of the part with the rows' times. */
export const TIMES = "t";

export function columnPart(column: number): string {
  return String(column);
}

const VERSION = 1;

/** A reader makes arrays with a cell for each row, so it believes in no more rows than this. */
export const MOST_ROWS = 2 ** 20;

export interface ColumnInfo {
  /** Only for a column that holds nothing but finite numbers and `null`. */
  extent?: Extent;
  /** The column itself, if it is too small to be worth a part of its own. */
  body?: Uint8Array;
}

export interface Head extends Tree {
  readonly size: number;
  /** As `writeNumbers` wrote them. */
  readonly ids: Uint8Array;
  /** The times and every column, by the name of the part that each has or would have. */
  readonly columns: ReadonlyMap<string, ColumnInfo>;
}

const HAS_EXTENT = 1, HAS_BODY = 2;

function writeInfo(writer: ByteWriter, { extent, body }: ColumnInfo): void {
  writer.varint((extent ? HAS_EXTENT : 0) | (body ? HAS_BODY : 0));
  if (extent) {
    writer.float(extent.min);
    writer.float(extent.max);
  }
  if (body) writer.bytes(body);
}

function readInfo(reader: ByteReader): ColumnInfo {
  const flags = reader.varint(HAS_EXTENT | HAS_BODY);
  const extent = flags & HAS_EXTENT ? { min: reader.float(), max: reader.float() } : undefined;
  return { extent, body: flags & HAS_BODY ? reader.bytes() : undefined };
}

function writeNode(writer: ByteWriter, node: Node, columns: Head["columns"]): void {
  writeInfo(writer, columns.get(columnPart(node.column))!);
  writer.varint(node.holds);
  writer.varint(node.children.size);
  for (const [key, child] of node.children) {
    writer.text(key);
    writeNode(writer, child, columns);
  }
}

function readNode(reader: ByteReader, columns: ColumnInfo[], depth: number): Node {
  expect(depth <= DEEPEST, "its tree is too deep");
  const column = columns.push(readInfo(reader)) - 1;
  const holds = reader.varint(ANYTHING);
  const children = new Map<string, Node>();
  for (let left = reader.varint(); left > 0; left--) children.set(reader.text(), readNode(reader, columns, depth + 1));
  return { column, children, holds };
}

export function encodeHead({ size, ids, root, rareFields, columns }: Head): Uint8Array {
  const contents = new ByteWriter();
  contents.varint(size);
  contents.bytes(ids);
  writeInfo(contents, columns.get(TIMES)!);
  writeNode(contents, root, columns);
  contents.varint(rareFields.size);
  for (const field of rareFields) contents.text(field);
  const writer = new ByteWriter();
  writer.byte(VERSION);
  writeCompressed(writer, contents.finish());
  return writer.finish();
}

/** Also gives roughly how much memory the head takes. `block` names the block in an error. */
export function decodeHead(body: Uint8Array, block: string): Head & { bytes: number } {
  const outer = new ByteReader(body);
  const version = outer.byte();
  if (version !== VERSION) {
    // The checksum was right, so this is no damage, and nobody should be told to drop the block.
    throw new RedisHelperError(`${block} is in format ${version}, which needs a newer version of this library`);
  }
  const contents = readCompressed(outer);
  const reader = new ByteReader(contents);
  const size = reader.varint(MOST_ROWS), ids = reader.bytes(), times = readInfo(reader);
  const infos: ColumnInfo[] = [];
  const root = readNode(reader, infos, 0);
  const rareFields = new Set<string>();
  for (let left = reader.varint(); left > 0; left--) rareFields.add(reader.text());
  const columns = new Map(infos.map((info, column) => [columnPart(column), info])).set(TIMES, times);
  return { size, ids, root, rareFields, columns, bytes: contents.length + 500 * columns.size + 60 * rareFields.size };
}
