/** Lists of any numbers, exactly. Most are stored as small whole numbers, and the rest as their 64 bits. */
import { numberColumn } from "../../../columns/column.ts";
import type { ByteReader, ByteWriter } from "./bytes.ts";
import { readIntegers, writeIntegers } from "./integers.ts";

/** The ways to store a list: each number's bits, each as a whole number, or each as a step from the one before. */
const FLOATS = 0, WHOLE = 1, STEPS = 2;

/** What a number with as many decimal places as the index is multiplied by, to make it whole. */
const SCALES = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
/** Up to here, a step between two numbers and the difference between two steps are both exact. */
const LARGEST_WHOLE = 2 ** 51 - 1;
const WORD = 2 ** 32;

/** The numbers as whole ones, with the fewest decimal places that give every one of them back. */
function scaled(numbers: Float64Array): { places: number; wholes: Float64Array } | undefined {
  const wholes = new Float64Array(numbers.length);
  for (const [places, scale] of SCALES.entries()) {
    let at = 0;
    for (; at < numbers.length; at++) {
      // Adding 0 turns -0 into 0, as reading it back would.
      const whole = wholes[at] = Math.round(numbers[at] * scale) + 0;
      if (Math.abs(whole) > LARGEST_WHOLE || !Object.is(whole / scale, numbers[at])) break;
    }
    if (at === numbers.length) return { places, wholes };
  }
}

/** The greatest number that divides the distance of each from `base`. */
function commonFactor(wholes: Float64Array, base: number): number {
  let factor = 0;
  for (let at = 0; at < wholes.length && factor !== 1; at++) {
    for (let other = wholes[at] - base; other !== 0;) {
      const rest = factor % other;
      factor = other;
      other = rest;
    }
  }
  return factor || 1;
}

/** Each is `base + factor * n`, and `n` is stored as its low and its high 32 bits. */
function writeWholes(writer: ByteWriter, wholes: Float64Array): void {
  const base = wholes.length === 0 ? 0 : numberColumn(wholes).min;
  const factor = commonFactor(wholes, base);
  const low = new Uint32Array(wholes.length), high = new Uint32Array(wholes.length);
  for (let at = 0; at < wholes.length; at++) {
    const n = (wholes[at] - base) / factor;
    low[at] = n >>> 0;
    high[at] = n / WORD;
  }
  writer.signed(base);
  writer.varint(factor);
  writeIntegers(writer, low);
  writeIntegers(writer, high);
}

function readWholes(reader: ByteReader, wholes: Float64Array): void {
  const base = reader.signed(), factor = reader.varint();
  const low = readIntegers(reader, wholes.length), high = readIntegers(reader, wholes.length);
  for (let at = 0; at < wholes.length; at++) wholes[at] = base + factor * (high[at] * WORD + low[at]);
}

/** Whether the steps between neighbours have clearly fewer digits than the numbers, judging by a sample. */
function movesInSteps(wholes: Float64Array): boolean {
  const { min } = numberColumn(wholes);
  const stride = Math.ceil(wholes.length / 256);
  let bitsSaved = 0;
  for (let at = 1; at < wholes.length; at += stride) {
    // A step counts double for its sign, and once more so that numbers in no order stay as they are.
    bitsSaved += Math.log2((1 + wholes[at] - min) / (1 + 3 * Math.abs(wholes[at] - wholes[at - 1])));
  }
  return bitsSaved > 0;
}

function stepsOf(wholes: Float64Array): Float64Array {
  const steps = new Float64Array(wholes.length - 1);
  for (let at = 0; at < steps.length; at++) steps[at] = wholes[at + 1] - wholes[at];
  return steps;
}

function writeFloats(writer: ByteWriter, numbers: Float64Array): void {
  const low = new Uint32Array(numbers.length), high = new Uint32Array(numbers.length);
  const bits = new DataView(new ArrayBuffer(8));
  for (let at = 0; at < numbers.length; at++) {
    bits.setFloat64(0, numbers[at], true);
    low[at] = bits.getUint32(0, true);
    high[at] = bits.getUint32(4, true);
  }
  writeIntegers(writer, low);
  writeIntegers(writer, high);
}

function readFloats(reader: ByteReader, numbers: Float64Array): Float64Array {
  const low = readIntegers(reader, numbers.length), high = readIntegers(reader, numbers.length);
  const bits = new DataView(new ArrayBuffer(8));
  for (let at = 0; at < numbers.length; at++) {
    bits.setUint32(0, low[at], true);
    bits.setUint32(4, high[at], true);
    numbers[at] = bits.getFloat64(0, true);
  }
  return numbers;
}

/** The reader must know how many there are. */
export function writeNumbers(writer: ByteWriter, numbers: Float64Array): void {
  const whole = scaled(numbers);
  const method = !whole ? FLOATS : movesInSteps(whole.wholes) ? STEPS : WHOLE;
  writer.varint(method);
  if (!whole) return writeFloats(writer, numbers);
  writer.varint(whole.places);
  if (method === STEPS) writer.signed(whole.wholes[0]);
  writeWholes(writer, method === STEPS ? stepsOf(whole.wholes) : whole.wholes);
}

function addUp(steps: Float64Array): void {
  for (let at = 1; at < steps.length; at++) steps[at] += steps[at - 1];
}

function divide(numbers: Float64Array, scale: number): void {
  for (let at = 0; at < numbers.length; at++) numbers[at] /= scale;
}

export function readNumbers(reader: ByteReader, count: number): Float64Array {
  const numbers = new Float64Array(count);
  const method = reader.varint(STEPS);
  if (method === FLOATS) return readFloats(reader, numbers);
  const scale = SCALES[reader.varint(SCALES.length - 1)];
  if (method === STEPS) {
    numbers[0] = reader.signed();
    readWholes(reader, numbers.subarray(1));
    addUp(numbers);
  } else readWholes(reader, numbers);
  if (scale !== 1) divide(numbers, scale);
  return numbers;
}

/** For lists in which `NaN` stands for a number that is not known. */
export function writeOptionalNumbers(writer: ByteWriter, numbers: Float64Array): void {
  const isKnown = new Uint32Array(numbers.length), known = new Float64Array(numbers.length);
  let count = 0;
  for (let at = 0; at < numbers.length; at++) {
    if (Number.isNaN(numbers[at])) continue;
    isKnown[at] = 1;
    known[count++] = numbers[at];
  }
  writer.varint(count);
  writeNumbers(writer, known.subarray(0, count));
  if (count < numbers.length) writeIntegers(writer, isKnown);
}

export function readOptionalNumbers(reader: ByteReader, count: number): Float64Array {
  const known = readNumbers(reader, reader.varint(count));
  if (known.length === count) return known;
  let next = 0;
  return Float64Array.from(readIntegers(reader, count), (isKnown) => isKnown ? known[next++] : NaN);
}
