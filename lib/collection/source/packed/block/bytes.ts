/** Writing and reading the smallest pieces of a block. Everything is little-endian, whatever the machine. */
import { Buffer } from "node:buffer";

/** Throws unless the bytes that are being read make sense. `reading` in `damage.ts` adds the name of the block. */
export function expect(holds: boolean, fault: string): asserts holds {
  if (!holds) throw new RangeError(fault);
}

/** The same memory as a `Buffer`. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export class ByteWriter {
  #buffer = Buffer.alloc(256);
  #length = 0;

  /** Makes room for `more` bytes, and gives the position of the first. It may replace the buffer. */
  #reserve(more: number): number {
    const at = this.#length;
    this.#length += more;
    if (this.#length > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], 2 * this.#length);
    return at;
  }

  byte(byte: number): void {
    const at = this.#reserve(1);
    this.#buffer[at] = byte;
  }

  /** A safe integer that is not negative, seven bits to a byte. */
  varint(number: number): void {
    for (; number >= 128; number = Math.floor(number / 128)) this.byte(128 + number % 128);
    this.byte(number);
  }

  /** Any safe integer. */
  signed(number: number): void {
    this.byte(number < 0 ? 1 : 0);
    this.varint(Math.abs(number));
  }

  float(number: number): void {
    const at = this.#reserve(8);
    this.#buffer.writeDoubleLE(number, at);
  }

  /** Bytes after their length. */
  bytes(bytes: Uint8Array): void {
    this.varint(bytes.length);
    const at = this.#reserve(bytes.length);
    this.#buffer.set(bytes, at);
  }

  text(text: string): void {
    this.bytes(Buffer.from(text));
  }

  finish(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }
}

/** Reads what a `ByteWriter` wrote, and throws rather than read past the end. */
export class ByteReader {
  readonly #buffer: Buffer;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#buffer = bufferOf(bytes);
  }

  #advance(length: number): number {
    expect(this.#at + length <= this.#buffer.length, "it ends too soon");
    return (this.#at += length) - length;
  }

  byte(): number {
    return this.#buffer[this.#advance(1)];
  }

  varint(most: number = Number.MAX_SAFE_INTEGER): number {
    let number = 0;
    for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
      byte = this.byte();
      number += (byte & 127) * weight;
      expect(number <= most, "a number is too large");
    }
    return number;
  }

  signed(): number {
    return this.byte() === 1 ? -this.varint() : this.varint();
  }

  float(): number {
    return this.#buffer.readDoubleLE(this.#advance(8));
  }

  /** The result shares its memory with what is being read. */
  bytes(): Buffer {
    return this.#buffer.subarray(this.#advance(this.varint()), this.#at);
  }

  text(): string {
    return this.bytes().toString();
  }
}
