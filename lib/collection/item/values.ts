/**
 * How a value is stored: as JSON wherever JSON can hold it, the three other numbers by name, and anything else as `~`
 * and devalue's format, which is data only.
 */
import { Buffer } from "node:buffer";
import { inspect } from "node:util";
import { parse, stringify } from "devalue";
import { LimitError, ValidationError } from "../../errors.ts";
import { LIMITS } from "../../limits.ts";

/** What a value needs of its field: `json` fits any, `rich` any but a JSON field, `pickle` only a pickle field. */
export type Kind = "json" | "rich" | "pickle";

const VIEWS: readonly unknown[] = [
  ...[Int8Array, Int16Array, Int32Array, BigInt64Array, Float32Array, Float64Array],
  // Node.js 22 has none.
  ...typeof Float16Array === "function" ? [Float16Array] : [],
  ...[Uint8Array, Uint8ClampedArray, Uint16Array, Uint32Array, BigUint64Array, Buffer, DataView, ArrayBuffer],
].map((type) => type.prototype);

/** One walk over a value, which finds its kind and refuses what would not come back as it went in. */
class ValueWalk {
  kind: Kind = "json";
  negativeZero = false;
  /** A floor on the encoded size, in which a shared part counts each time it appears. */
  #size = 0;
  #height = 0;
  /** `null` while the object's own parts are being walked. */
  #seen = new Map<object, { size: number; height: number } | null>();

  #needs(kind: Kind): void {
    if (this.kind !== "pickle") this.kind = kind;
  }

  #grow(size: number, height: number): void {
    this.#size += size;
    this.#height = Math.max(this.#height, height);
    if (this.#size > LIMITS.itemBytes) throw new LimitError("is larger than the 16 MiB that an item may be");
    if (height > LIMITS.nesting) throw new LimitError(`is nested more than ${LIMITS.nesting} deep`);
  }

  #partsOf(value: object): Iterable<unknown> {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype || prototype === null) {
      if (Object.getOwnPropertySymbols(value).some((key) => Object.prototype.propertyIsEnumerable.call(value, key))) {
        throw new ValidationError("has a symbol for a key, which cannot be stored");
      }
      for (const key in value) this.#grow(key.length, 0);
      return Object.values(value);
    }
    if (prototype === Array.prototype) {
      const { length } = value as unknown[];
      this.#grow(length, 0);
      // Names come after the indexes. Counting the keys would miss a name that makes up for a hole.
      const last = Object.keys(value).at(-1) ?? "0";
      if (String(Number(last) >>> 0) === last) return value as unknown[];
      throw new ValidationError("has an array with named properties, which would be lost");
    }
    this.#needs(prototype === Date.prototype ? "rich" : "pickle");
    if (prototype === Map.prototype) return [...value as Map<unknown, unknown>].flat();
    if (prototype === Set.prototype) return value as Set<unknown>;
    if (VIEWS.includes(prototype)) this.#grow((value as ArrayBuffer).byteLength, 0);
    else if (prototype !== Date.prototype && prototype !== RegExp.prototype) {
      throw new ValidationError(
        `holds an instance of ${prototype.constructor?.name || "a class"}, which would not come back as one. ` +
          "Store plain data",
      );
    }
    return [];
  }

  visit(value: unknown, depth: number): void {
    if (typeof value === "function" || typeof value === "symbol") {
      throw new ValidationError(`holds a ${typeof value}, which cannot be stored`);
    }
    if (typeof value !== "object" || value === null) {
      if (Object.is(value, -0)) this.negativeZero = true;
      const odd = typeof value === "number"
        ? !Number.isFinite(value)
        : value === undefined || typeof value === "bigint";
      if (odd) this.#needs("rich");
      return this.#grow(typeof value === "string" ? value.length : 1, 0);
    }
    const known = this.#seen.get(value);
    if (known === null) {
      // Such an object is rebuilt from its entries, so none of them can lead back to it.
      if (!Object.hasOwn(value, "__proto__")) return this.#needs("pickle");
      throw new ValidationError('has an object with a "__proto__" key that contains itself. Rename that key');
    }
    if (known) return this.#grow(known.size, depth + known.height);

    const [size, height] = [this.#size, this.#height];
    this.#seen.set(value, null);
    this.#height = 0;
    this.#grow(1, depth + 1);
    for (const part of this.#partsOf(value)) this.visit(part, depth + 1);
    this.#seen.set(value, { size: this.#size - size, height: this.#height - depth });
    this.#height = Math.max(height, this.#height);
  }
}

function ownBytes(view: ArrayBufferView): ArrayBufferLike {
  return view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
}

// devalue would store the whole buffer behind a view, turn a Buffer into a Uint8Array, and refuse a `__proto__` key.
const REDUCERS: Record<string, (value: unknown) => unknown> = {
  Buffer: (value) => Buffer.isBuffer(value) && ownBytes(value),
  View: (value) =>
    ArrayBuffer.isView(value) && value.byteLength < value.buffer.byteLength &&
    new (value.constructor as new (buffer: ArrayBufferLike) => ArrayBufferView)(ownBytes(value)),
  Entries: (value) => Object.hasOwn(value ?? {}, "__proto__") && Object.entries(value as object),
};

const REVIVERS: Record<string, (value: never) => unknown> = {
  Buffer: (bytes: ArrayBuffer) => Buffer.from(bytes),
  View: (view: ArrayBufferView) => view,
  Entries: (entries: [string, unknown][]) => Object.fromEntries(entries),
};

function keepNegativeZero(_key: string, value: unknown): unknown {
  return Object.is(value, -0) ? (JSON as JSON & { rawJSON(text: string): unknown }).rawJSON("-0") : value;
}

/**
 * The stored text of a value. `onKind` hears of any kind but `json`. An error's message is the end of a sentence that
 * starts with the field's name.
 */
export function encodeValue(value: unknown, onKind?: (kind: Kind) => void): string {
  if (typeof value === "string" && value.length <= LIMITS.itemBytes) return JSON.stringify(value);
  if (typeof value === "boolean" || value === null) return String(value);
  if (typeof value === "number") {
    if (!Number.isFinite(value)) onKind?.("rich");
    return Object.is(value, -0) ? "-0" : String(value);
  }
  const walk = new ValueWalk();
  walk.visit(value, 0);
  if (walk.kind === "json") return JSON.stringify(value, walk.negativeZero ? keepNegativeZero : undefined);
  onKind?.(walk.kind);
  return "~" + stringify(value, REDUCERS);
}

/** The value of a stored text. */
export function decodeValue(text: string): unknown {
  switch (text[0]) {
    case '"':
      return text.includes("\\") ? JSON.parse(text) : text.slice(1, -1);
    case "~":
      return parse(text.slice(1), REVIVERS as Parameters<typeof parse>[1]);
    case "N":
    case "I":
    case "-":
      if (text === "NaN" || text.endsWith("Infinity")) return Number(text);
  }
  return JSON.parse(text);
}

/** A stored text as it reads in a message: text bare, anything else much as it would be written in code. */
export function showEncoded(text: string | null): string {
  if (text === null) return "null";
  if (text[0] === '"') return decodeValue(text) as string;
  return text[0] === "~" ? inspect(decodeValue(text), { breakLength: Infinity }) : text;
}
