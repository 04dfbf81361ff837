import { Buffer } from "node:buffer";
import calculateSlot from "cluster-key-slot";

/** How many slots a Cluster has. */
export const SLOTS = 16384;

const [OPENING_BRACE, CLOSING_BRACE] = Buffer.from("{}");

/** The Cluster slot of a key. Only its first `{tag}` counts, if it has one. Shards are stored by these numbers. */
export function slotOf(key: string | Uint8Array): number {
  const bytes = Buffer.from(key);
  const open = bytes.indexOf(OPENING_BRACE);
  if (open < 0 || bytes[open + 1] !== CLOSING_BRACE) return calculateSlot(bytes);
  // After an empty tag, as in `{}a}`, Redis hashes the whole key, but the library goes on looking for the tag's end. It
  // hashes only the low 8 bits of each number, so adding 256 hides the braces from it and leaves the hash the same.
  return calculateSlot(Uint16Array.from(bytes, (byte) => byte + 256) as unknown as Buffer);
}
