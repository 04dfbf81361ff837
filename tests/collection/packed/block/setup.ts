import { Vocabulary } from "../../../../lib/collection/columns/dictionary.ts";
import { encodeItem } from "../../../../lib/collection/item/item.ts";
import { BlockReader, HEAD } from "../../../../lib/collection/source/packed/block/mod.ts";
import { assert, range } from "../../setup.ts";

export { assert, range };

export const NAME = "AbCdEfGh1234";

/** Gives whole numbers below `below`, the same ones for the same seed. */
export function seeded(seed) {
  return (below) => {
    seed = seed + 0x9e3779b9 | 0;
    let mixed = Math.imul(seed ^ seed >>> 16, 0x21f0aaad);
    mixed = Math.imul(mixed ^ mixed >>> 15, 0x735a2d97);
    return Math.floor(((mixed ^ mixed >>> 15) >>> 0) / 2 ** 32 * below);
  };
}

export const hex = (random, length) => Array.from({ length }, () => random(16).toString(16)).join("");

export const rowsOf = (items) =>
  items.map((item, at) => ({ id: at + 1, time: 1.7e15 + 1000 * at * (at % 7), parts: encodeItem("c", item).parts }));

/** A reader that has fetched what `wanted` needs, and nothing else. */
export function open(parts, wanted = {}, name = NAME) {
  const reader = new BlockReader("log:request", name, parts.get(HEAD) ?? null);
  for (const part of reader.lacking(wanted)) reader.add(part, parts.get(part) ?? null);
  return reader;
}

export const columnOf = (parts, field) => open(parts, { columns: [field] }).column(field, new Vocabulary("c", field));

/** A line of a JSON log, which needs every way of storing a value. */
export function logLine(random, at) {
  return {
    level: random(10) ? 30 : 50,
    at: new Date(1.7e12 + 40 * at + random(40)),
    req: {
      id: [8, 4, 4, 4, 12].map((length) => hex(random, length)).join("-"),
      url: `/orders/${random(1e5)}?q=${"é😀x".repeat(random(3))}`,
      headers: { host: `h${random(4)}`, ...random(3) ? {} : { "x.trace": hex(random, 16).toUpperCase() } },
    },
    ms: random(20) ? random(1e6) / 100 : null,
    ratio: random(1e6) / 7,
    ...random(5) ? {} : { error: random(2) ? "late" : { code: random(1000) } },
  };
}

/** The rows of `tests/fixtures/block-1.json`. */
export function pinnedRows() {
  const random = seeded(7);
  const rows = rowsOf(
    range(300).map((at) => ({
      ...logLine(random, at),
      n: `n${at}`,
      [`rare${at}`]: -at,
      recent: `r${at - random(3)}`,
      upper: hex(random, 4).toUpperCase(),
    })),
  );
  return rows.map((row, at) => ({ ...row, id: 3 * at + random(3), time: at % 50 ? row.time : NaN }));
}
