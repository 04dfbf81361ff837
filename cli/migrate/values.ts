/** Python stores every value as bytes, and decides its type on reading. This decides it once. */
import { Buffer } from "node:buffer";
import { type Declaration, splitReference } from "../../lib/internal.ts";
import { RedisHelperError } from "../../lib/errors.ts";
import { fromString } from "../../lib/input/convert.ts";
import { LiteralReader } from "../../lib/input/literal_reader.ts";
import { LIMITS } from "../../lib/limits.ts";
import { bytesOf, type Raw, textOf } from "./source.ts";

/** A value, and the end of a sentence about its field if the user should hear of it. */
export interface Typed {
  value: unknown;
  remark?: string;
}

/** The floats that have no digits, as Python writes them. */
const FLOATS = new Map([["nan", NaN], ["inf", Infinity], ["-inf", -Infinity]]);

function scalar(text: string): unknown {
  const value = FLOATS.get(text) ?? fromString(text);
  return typeof value === "string" && /^-?[1-9]\d+$/.test(text) ? BigInt(text) : value;
}

/** Python's JSON may hold `NaN` and integers of any length, which `JSON.parse` refuses or rounds. */
function json(text: string): Typed {
  try {
    if (!/\d{16}/.test(text)) return { value: JSON.parse(text) };
  } catch {
    // It may still be JSON as Python writes it, so the slower reader below gets a try.
  }
  try {
    const reader = new LiteralReader({ text }, 0);
    const value = reader.value();
    if (reader.peek() === undefined) return { value };
  } catch (error) {
    if (!(error instanceof RedisHelperError)) throw error;
  }
  return { value: text, remark: "is a JSON field but holds something else, which was kept as text" };
}

/** Gives the function that types the values of a collection. */
export function valueReader(declared: Declaration, uniqueInPython?: string): (field: string, raw: Raw) => Typed {
  const { indexFields = [], jsonFields = [], pickleFields = [], referenceFields = [] } = declared;
  const identifying = new Set([uniqueInPython, ...referenceFields.map((reference) => splitReference(reference)![0])]);

  return (field, raw) => {
    if (pickleFields.includes(field)) {
      return { value: bytesOf(raw), remark: "is pickled, and was kept as bytes that only Python can unpickle" };
    }
    const text = textOf(raw);
    const indexed = indexFields.includes(field);
    if (text === undefined) {
      const remark = `is not UTF-8, and was kept as bytes${indexed ? " that a query cannot find" : ""}`;
      return { value: bytesOf(raw), remark };
    }
    if (jsonFields.includes(field)) return json(text);
    if (indexed && Buffer.byteLength(text) > LIMITS.indexValueBytes) {
      return {
        value: text,
        remark: "is longer than the 1 KiB of an index value: it was kept, but a query cannot find it",
      };
    }
    const value = scalar(text);
    // Python tells "1.0" from "1" and takes "None" for a name, so such a value must keep its spelling.
    const exact = typeof value === "string" || typeof value === "number" && String(value) === text;
    if (identifying.has(field) && !exact && !(value === null && field !== uniqueInPython)) {
      return { value: text, remark: "identifies an item, so a value that typing would respell was kept as text" };
    }
    if (indexed && typeof value === "bigint") {
      return { value: text, remark: "is indexed, so an integer too long for a number was kept as text" };
    }
    return { value };
  };
}
