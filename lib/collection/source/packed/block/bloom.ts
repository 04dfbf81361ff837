/**
 * A Bloom filter that Redis can test and trust without hashing all of it. It is cut into buckets. All the bits of a
 * token are in one bucket, and each bucket has a check of its own. `lua/lib/packed/bloom.lua` reads what this writes.
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { bufferOf } from "./bytes.ts";
import { CHECKSUM_BYTES } from "./damage.ts";

/** The first byte of a summary that is a filter. */
export const FILTER = 70;

const BUCKET_BYTES = 256, CHECK_BYTES = 4;
const STRIDE = BUCKET_BYTES + CHECK_BYTES;
/** Together these give about 0.2% of false positives. */
const BITS_PER_TOKEN = 13.3, PROBES = 9;

/** The last step of MurmurHash3, after which every bit depends on every other. */
function mixed(hash: number): number {
  hash = Math.imul(hash ^ hash >>> 16, 0x85ebca6b);
  hash = Math.imul(hash ^ hash >>> 13, 0xc2b2ae35);
  return (hash ^ hash >>> 16) >>> 0;
}

/** Two hashes of a token, of 32 bits each. The first picks the bucket, and the second the bits in it. */
export function probeOf(token: string): [number, number] {
  let first = 0x811c9dc5, second = 0x2545f491;
  for (let at = 0; at < token.length; at++) {
    const unit = token.charCodeAt(at);
    first = Math.imul(first ^ unit, 0x9e3779b1);
    first ^= first >>> 15;
    second = Math.imul(second ^ unit, 0x5bd1e995);
    second ^= second >>> 13;
  }
  return [mixed(first), mixed(second)];
}

/** The next of a token's pseudo-random numbers. The top 11 bits of each are the position of a bit in the bucket. */
function next(state: number): number {
  return Math.imul(state, 1664525) + 1013904223 >>> 0;
}

/** SHA-1 is the one hash that a script has. */
function checkOf(filter: Uint8Array, bucket: number, buckets: number): Buffer {
  const bits = filter.subarray(1 + bucket * STRIDE, 1 + bucket * STRIDE + BUCKET_BYTES);
  return createHash("sha1").update(`${bucket} ${buckets} `).update(bits).digest().subarray(0, CHECK_BYTES);
}

/** The body of a summary that is a filter. */
export function encodeFilter(tokens: ReadonlySet<string>): Uint8Array {
  const buckets = Math.ceil(tokens.size * BITS_PER_TOKEN / (8 * BUCKET_BYTES));
  const filter = Buffer.alloc(1 + buckets * STRIDE);
  filter[0] = FILTER;
  for (const token of tokens) {
    const [first, second] = probeOf(token);
    const start = 1 + first % buckets * STRIDE;
    for (let probe = 0, state = second; probe < PROBES; probe++, state = next(state)) {
      filter[start + (state >>> 24)] |= 1 << (state >>> 21 & 7);
    }
  }
  for (let bucket = 0; bucket < buckets; bucket++) {
    filter.set(checkOf(filter, bucket, buckets), 1 + bucket * STRIDE + BUCKET_BYTES);
  }
  return filter;
}

/** Whether a stored summary is a filter rather than a list. */
export function isFilter(summary: Uint8Array): boolean {
  return summary[0] === FILTER;
}

/** False only if the token with this probe is certainly not in the stored filter. A damaged filter may hold anything. */
export function mayHold(filter: Uint8Array, [first, second]: readonly [number, number]): boolean {
  const buckets = (filter.length - 1 - CHECKSUM_BYTES) / STRIDE;
  if (buckets < 1 || !Number.isInteger(buckets)) return true;
  const bucket = first % buckets, start = 1 + bucket * STRIDE;
  for (let probe = 0, state = second; probe < PROBES; probe++, state = next(state)) {
    if (filter[start + (state >>> 24)] & 1 << (state >>> 21 & 7)) continue;
    return !checkOf(filter, bucket, buckets).equals(bufferOf(filter.subarray(start + BUCKET_BYTES, start + STRIDE)));
  }
  return true;
}
