/** Bytes that are deflated if that makes them smaller. */
import type { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { type ByteReader, type ByteWriter, expect } from "./bytes.ts";

/** Fewer bytes than this are not worth a call to zlib. */
const SHORTEST = 48;
/** Inflating takes time, so deflating must save at least a few per cent. */
const WORTHWHILE = 0.97;
/** No deflated byte can stand for more bytes than this. */
const GREATEST_RATIO = 1032;

/** Values that come in no order have no repeats worth finding, and are smaller with Huffman codes alone. */
function deflated(bytes: Uint8Array): Uint8Array {
  const withRepeats = zlib.deflateRawSync(bytes, { level: 6 });
  // A Huffman code takes at least one bit.
  if (withRepeats.length <= bytes.length / 8) return withRepeats;
  const codesOnly = zlib.deflateRawSync(bytes, { strategy: zlib.constants.Z_HUFFMAN_ONLY });
  return codesOnly.length < withRepeats.length ? codesOnly : withRepeats;
}

export function writeCompressed(writer: ByteWriter, bytes: Uint8Array): void {
  const smaller = bytes.length < SHORTEST ? bytes : deflated(bytes);
  writer.varint(bytes.length);
  writer.bytes(smaller.length < WORTHWHILE * bytes.length ? smaller : bytes);
}

export function readCompressed(reader: ByteReader): Buffer {
  const length = reader.varint();
  const stored = reader.bytes();
  if (stored.length === length) return stored;
  expect(length > stored.length && length <= GREATEST_RATIO * stored.length, "a length is wrong");
  // With room for all of it, zlib makes one buffer and does not have to join several.
  const bytes = zlib.inflateRawSync(stored, { maxOutputLength: length, chunkSize: length + 64 });
  expect(bytes.length === length, "a length is wrong");
  return bytes;
}
