import { ValidationError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { expectFunction } from "./arguments.ts";
import { LiteralReader } from "./literal_reader.ts";
import { type Document, readSource, type TextSource } from "./source.ts";

/** Options of the JSON and XML readers. */
export interface ReadOptions {
  /** Takes the text as it is, without looking for a `b'…'` wrapper. */
  cleaned?: boolean;
}

/** Options of `yieldObjsFromJson`. */
export interface JsonStreamOptions extends ReadOptions {
  /** The offset in the text at which to start. */
  pos?: number;
  /** Makes each value from its own text, in place of the built-in conversion. */
  decoder?: (text: string) => unknown;
}

/** The first value of a document. The rest is read too, so that a fault in it does not pass unnoticed. */
export function firstValue(document: Document): unknown {
  const reader = new LiteralReader(document, 0);
  const first = reader.value();
  while (reader.peek() !== undefined) reader.value();
  return first;
}

/**
 * Parses JSON or a Python literal. Of several stacked values it gives the first. A whole number with more digits than
 * a number holds becomes a `bigint`.
 *
 * ```ts
 * import { getObjFromJson } from "@redis-helper/core/input";
 * getObjFromJson("{'a': None, 'b': (1, 2)}"); // { a: null, b: [1, 2] }
 * ```
 */
export function getObjFromJson<T = unknown>(source: TextSource, options: ReadOptions = {}): T {
  checkOptions("getObjFromJson", options, ["cleaned"]);
  return firstValue(readSource("getObjFromJson", source, options.cleaned)) as T;
}

/**
 * Yields each of several stacked values, such as those of JSON Lines. A fault is thrown when the reading reaches it.
 *
 * ```ts
 * import { yieldObjsFromJson } from "@redis-helper/core/input";
 * [...yieldObjsFromJson('{"a": 1}\n[2] 3')]; // [{ a: 1 }, [2], 3]
 * ```
 */
export function yieldObjsFromJson<T = unknown>(
  source: TextSource,
  options: JsonStreamOptions = {},
): Generator<T, void> {
  checkOptions("yieldObjsFromJson", options, ["cleaned", "pos", "decoder"]);
  const { cleaned, pos = 0, decoder } = options;
  if (decoder !== undefined) expectFunction("yieldObjsFromJson", "the decoder", decoder);
  const document = readSource("yieldObjsFromJson", source, cleaned);
  if (!Number.isInteger(pos) || pos < 0 || pos > document.text.length) {
    throw new ValidationError(`yieldObjsFromJson: expected pos from 0 to ${document.text.length}, found ${pos}`);
  }
  const reader = new LiteralReader(document, pos);
  return (function* (): Generator<T, void> {
    while (reader.peek() !== undefined) {
      const start = reader.position;
      const value = reader.value();
      yield (decoder ? decoder(document.text.slice(start, reader.position)) : value) as T;
    }
  })();
}
