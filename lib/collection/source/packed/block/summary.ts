/** What a block says about the values of an index field, so that a query can skip it without reading the column. */
import { Buffer } from "node:buffer";
import { decodeValue } from "../../../item/values.ts";
import { encodeFilter, isFilter } from "./bloom.ts";
import { ByteReader, ByteWriter, expect } from "./bytes.ts";
import type { Cells } from "./cells.ts";
import { readCompressed, writeCompressed } from "./compress.ts";
import { reading, unseal } from "./damage.ts";
import { tokenOf } from "../../../item/token.ts";

/** The first byte of a summary that lists its tokens. */
const LIST = 76;
/** With more tokens than this, a summary is a Bloom filter. */
const MOST_LISTED = 256;

/** The name of the part with the summary of an index field. */
export function summaryPart(field: string): string {
  return `s:${field}`;
}

export function encodeSummary({ codes, values }: Cells): Uint8Array {
  const tokens = new Set<string>(codes.includes(0) ? [tokenOf(null)] : []);
  for (let at = 0; at < values.count; at++) tokens.add(tokenOf(decodeValue(values.text(at))));
  if (tokens.size > MOST_LISTED) return encodeFilter(tokens);
  const writer = new ByteWriter();
  writer.byte(LIST);
  writeCompressed(writer, Buffer.from([...tokens].sort().join("\0")));
  return writer.finish();
}

/** The tokens of a summary that lists them. */
export function readSummary(collection: string, name: string, field: string, bytes: Uint8Array | null): string[] {
  const part = summaryPart(field);
  return reading(collection, name, part, () => {
    const reader = new ByteReader(unseal(name, part, bytes));
    expect(reader.byte() === LIST, "it is no list");
    const joined = readCompressed(reader).toString();
    return joined === "" ? [] : joined.split("\0");
  });
}

/** Throws if a summary of either kind is damaged. */
export function checkSummary(collection: string, name: string, field: string, bytes: Uint8Array | null): void {
  const part = summaryPart(field);
  if (bytes && isFilter(bytes)) reading(collection, name, part, () => unseal(name, part, bytes));
  else readSummary(collection, name, field, bytes);
}
