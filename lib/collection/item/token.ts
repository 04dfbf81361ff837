import { Buffer } from "node:buffer";
import { LIMITS } from "../../limits.ts";
import { encodeValue } from "./values.ts";

/** What an index files a value under (see `lua/lib/tokens.lua`). */
export function tokenOf(value: unknown): string {
  if (typeof value === "string") {
    return value.length > 300 && Buffer.byteLength(value) > LIMITS.indexValueBytes ? "other" : encodeValue(value);
  }
  return value === null || typeof value === "number" || typeof value === "boolean" ? encodeValue(value) : "other";
}
