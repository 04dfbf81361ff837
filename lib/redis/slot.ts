import { Buffer } from "node:buffer";

/** How many slots a Cluster has. */
export const SLOTS = 16384;

/** The Cluster slot of a key: CRC-16/XMODEM of its `{tag}`, or of all of it. */
export function slotOf(key: string | Uint8Array, encoding: "utf8" | "latin1" = "utf8"): number {
  if (typeof key !== "string") return slotOf(Buffer.from(key).toString("latin1"), "latin1");
  const open = key.indexOf("{");
  const close = open < 0 ? -1 : key.indexOf("}", open);
  const tagged = close > open + 1;
  let crc = 0;
  for (let i = tagged ? open + 1 : 0, end = tagged ? close : key.length; i < end; i++) {
    const byte = key.charCodeAt(i);
    if (byte > 127 && encoding === "utf8") return slotOf(Buffer.from(key).toString("latin1"), "latin1");
    let mixed = ((crc >> 8) ^ byte) & 0xff;
    mixed ^= mixed >> 4;
    crc = ((crc << 8) ^ (mixed << 12) ^ (mixed << 5) ^ mixed) & 0xffff;
  }
  return crc % SLOTS;
}
