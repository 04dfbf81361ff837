/**
 * Texts of one length that differ only in some digits: ids such as `"u1234"`, UUIDs, hashes, and times in any format of
 * a fixed width. What they share is stored once, and the digits are stored as numbers. A hex digit then takes half a
 * byte, and times become small steps.
 */
import { Buffer } from "node:buffer";
import { type ByteReader, type ByteWriter, expect } from "./bytes.ts";
import { readNumbers, writeNumbers } from "./numbers.ts";

export const LONGEST_PATTERN = 255;

/** The digits that a pattern can have, and how many of them are stored as one number. */
const ALPHABETS = [
  { digits: "0123456789", perNumber: 15 },
  { digits: "0123456789abcdef", perNumber: 8 },
  { digits: "0123456789ABCDEF", perNumber: 8 },
].map(({ digits, perNumber }) => ({
  digits: Buffer.from(digits),
  perNumber,
  valueOf: Int8Array.from({ length: 128 }, (_, code) => digits.indexOf(String.fromCharCode(code))),
}));

/** For each ASCII character, a bit for each alphabet that has it. */
const ALPHABETS_WITH = Uint8Array.from(
  { length: 128 },
  (_, code) => ALPHABETS.reduce((bits, { valueOf }, at) => valueOf[code] < 0 ? bits : bits | 1 << at, 0),
);

export interface Pattern {
  /** The characters that all the texts share, which are ASCII, with a zero byte in the place of each digit. */
  template: Uint8Array;
  /** An index into `ALPHABETS`. */
  alphabet: number;
}

/** The pattern of these texts, which all have the same length, if they have one. */
export function findPattern(texts: readonly string[]): Pattern | undefined {
  const first = texts[0];
  const template = Buffer.from(first);
  if (template.length !== first.length) return undefined;
  let alphabets = 2 ** ALPHABETS.length - 1;
  for (const text of texts) {
    for (let at = 0; at < template.length; at++) {
      const code = text.charCodeAt(at);
      if (code === template[at]) continue;
      alphabets &= code < 128 ? ALPHABETS_WITH[code] & ALPHABETS_WITH[first.charCodeAt(at)] : 0;
      if (alphabets === 0) return undefined;
      template[at] = 0;
    }
  }
  return { template, alphabet: ALPHABETS.findIndex((_, at) => alphabets & 1 << at) };
}

/** The places of the digits, in groups that each make one number. The groups are counted from the right. */
function digitGroups({ template, alphabet }: Pattern): number[][] {
  const places = [...template.keys()].filter((at) => template[at] === 0);
  const groups: number[][] = [];
  while (places.length > 0) groups.push(places.splice(-ALPHABETS[alphabet].perNumber));
  return groups;
}

export function writePatterned(writer: ByteWriter, pattern: Pattern, texts: readonly string[]): void {
  const { digits: { length: radix }, valueOf } = ALPHABETS[pattern.alphabet];
  writer.varint(pattern.alphabet);
  writer.bytes(pattern.template);
  for (const places of digitGroups(pattern)) {
    const numbers = new Float64Array(texts.length);
    for (let at = 0; at < texts.length; at++) {
      let number = 0;
      for (const place of places) number = number * radix + valueOf[texts[at].charCodeAt(place)];
      numbers[at] = number;
    }
    writeNumbers(writer, numbers);
  }
}

/** Texts that were stored by their pattern. Each is put together only when it is asked for. */
export class PatternedTexts {
  readonly #template: Uint8Array;
  readonly #digits: Uint8Array;
  readonly #groups: { places: number[]; numbers: Float64Array }[];

  constructor(reader: ByteReader, readonly count: number) {
    const alphabet = reader.varint(ALPHABETS.length - 1);
    const template = this.#template = reader.bytes();
    expect(template.length <= LONGEST_PATTERN, "a pattern is too long");
    this.#digits = ALPHABETS[alphabet].digits;
    this.#groups = digitGroups({ template, alphabet }).map((places) => ({
      places,
      numbers: readNumbers(reader, count),
    }));
  }

  get bytes(): number {
    return 8 * this.count * this.#groups.length;
  }

  get textBytes(): number {
    return this.count * this.#template.length;
  }

  /** Writes a text into `target` from `start` on, and gives the position after it. */
  copy(index: number, target: Uint8Array, start: number): number {
    const template = this.#template, digits = this.#digits;
    for (let at = 0; at < template.length; at++) target[start + at] = template[at];
    for (const { places, numbers } of this.#groups) {
      let number = numbers[index];
      for (let at = places.length - 1; at >= 0; at--) {
        const rest = Math.floor(number / digits.length);
        target[start + places[at]] = digits[number - rest * digits.length];
        number = rest;
      }
    }
    return start + template.length;
  }

  text(index: number): string {
    const bytes = Buffer.allocUnsafe(this.#template.length);
    this.copy(index, bytes, 0);
    return bytes.toString();
  }
}
