/** Stored values as text of a bounded length. JSON could carry neither all their types nor all their sizes. */
import { inspect } from "node:util";

/** A value for the page to show. */
export interface Shown {
  /** `string`, `number`, `boolean`, `bigint`, `null`, `date` or `object`. */
  type: string;
  text: string;
  /** Whether `text` is only a part of it. */
  cut?: true;
  /** Where in `text` to draw the eye to. */
  marks?: [start: number, end: number][];
}

/** The `type` of a value that is shown. */
export function typeOf(value: unknown): string {
  return value === null ? "null" : value instanceof Date ? "date" : typeof value;
}

function shown(value: unknown, most: number, oneLine: boolean): Shown {
  const type = typeOf(value);
  const text = type !== "object" && type !== "date" ? String(value) : inspect(value, {
    depth: oneLine ? 2 : Infinity,
    maxArrayLength: oneLine ? 20 : most,
    maxStringLength: most,
    breakLength: oneLine ? Infinity : 60,
    compact: oneLine || 3,
  });
  return text.length > most ? { type, text: text.slice(0, most).toWellFormed(), cut: true } : { type, text };
}

/** Enough for a cell of a table. */
export function brief(value: unknown): Shown {
  return shown(value, 200, true);
}

/** Enough to tell a value from the others in a list, and more than an index value can be. */
export function abridged(value: unknown): Shown {
  return shown(value, 10_000, false);
}

/** All of a value, unless it is so long that a browser would stall over it. */
export function whole(value: unknown): Shown {
  return shown(value, 1_000_000, false);
}
