import { ValidationError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { decodeText } from "./encoding.ts";

function decoderFor(encoding: string): TextDecoder {
  try {
    // Python's spellings too: utf_8, latin-1, utf-16-le, utf-8-sig.
    const label = encoding.replace(/^utf[-_]?8[-_]sig$/i, "utf-8").replace(/(?<=^latin|16)[-_]/i, "");
    return new TextDecoder(label.replace(/^utf_/i, "utf-"), { fatal: true });
  } catch {
    throw new ValidationError(`decode: unknown encoding ${JSON.stringify(encoding)}. Try utf-8, utf-16le or latin1.`);
  }
}

/**
 * Turns bytes into text, and returns any other value untouched. Unless `encoding` is given, bytes that are not UTF-8
 * are read as UTF-16 if they have its mark, and else as Windows-1252.
 *
 * ```ts
 * import { decode } from "@redis-helper/core/input";
 * decode(new Uint8Array([0x63, 0x61, 0x66, 0xc3, 0xa9])); // "café"
 * ```
 */
export function decode<T>(
  value: T,
  options?: { encoding?: string },
): T extends ArrayBufferView | ArrayBuffer ? string : T;
export function decode(value: unknown, options: { encoding?: string } = {}): unknown {
  checkOptions("decode", options, ["encoding"]);
  const view = value instanceof ArrayBuffer ? new Uint8Array(value) : value;
  if (!ArrayBuffer.isView(view)) return value;
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  const decoder = decoderFor(options.encoding ?? "utf-8");
  try {
    return decoder.decode(bytes);
  } catch {
    if (options.encoding === undefined) return decodeText(bytes);
    throw new ValidationError(`decode: the bytes are not valid ${decoder.encoding}. Name another encoding, or none.`);
  }
}
