/**
 * Lists of whole numbers that are not negative, as byte planes: the lowest byte of every number, then the next byte of
 * every number, and so on. High bytes are much alike and low ones are often noise, so each plane is compressed apart.
 */
import { type ByteReader, type ByteWriter, expect } from "./bytes.ts";
import { readCompressed, writeCompressed } from "./compress.ts";

/** Gives the bits that are set in any of the integers, or 0 if all are the same. */
function bitsInUse(integers: Uint32Array): number {
  let any = 0, differences = 0;
  for (let at = 0; at < integers.length; at++) {
    any |= integers[at];
    differences |= integers[at] ^ integers[0];
  }
  return differences === 0 ? 0 : any;
}

function planeOf(integers: Uint32Array, shift: number): Uint8Array {
  const plane = new Uint8Array(integers.length);
  for (let at = 0; at < plane.length; at++) plane[at] = integers[at] >>> shift;
  return plane;
}

function planesOf(integers: Uint32Array): Uint8Array[] {
  const length = Math.ceil((32 - Math.clz32(bitsInUse(integers))) / 8);
  return Array.from({ length }, (_, plane) => planeOf(integers, 8 * plane));
}

function addPlane(integers: Uint32Array, plane: Uint8Array, shift: number): void {
  for (let at = 0; at < integers.length; at++) integers[at] |= plane[at] << shift;
}

/** The entropy of the bytes, in bits. */
function entropyOf(plane: Uint8Array): number {
  const counts = new Uint32Array(256);
  for (let at = 0; at < plane.length; at++) counts[plane[at]]++;
  return counts.reduce((bits, count) => count === 0 ? bits : bits + count * Math.log2(plane.length / count), 0);
}

/** Roughly how many bits `writeIntegers` would take, found far more quickly than by writing. */
export function estimateBits(integers: Uint32Array): number {
  return planesOf(integers).reduce((bits, plane) => bits + entropyOf(plane), 0);
}

/** The reader must know how many there are. */
export function writeIntegers(writer: ByteWriter, integers: Uint32Array): void {
  const planes = planesOf(integers);
  writer.varint(planes.length);
  if (planes.length === 0) writer.varint(integers[0] ?? 0);
  for (const plane of planes) writeCompressed(writer, plane);
}

export function readIntegers(reader: ByteReader, count: number): Uint32Array {
  const planes = reader.varint(4);
  const integers = new Uint32Array(count);
  if (planes === 0) return integers.fill(reader.varint(2 ** 32 - 1));
  for (let at = 0; at < planes; at++) {
    const plane = readCompressed(reader);
    expect(plane.length === count, "a list has the wrong length");
    if (at === 0) integers.set(plane);
    else addPlane(integers, plane, 8 * at);
  }
  return integers;
}
