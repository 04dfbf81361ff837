import { ValidationError } from "../errors.ts";

/** The encodings that text files are read in. Each is a label that `TextDecoder` takes. */
export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

/** In UTF-16, each space, digit, delimiter and line end has a zero byte, which is always first or always second. */
function unmarkedUtf16(head: Uint8Array): Encoding | undefined {
  const sample = head.subarray(0, 4096);
  const zeros = [0, 0];
  sample.forEach((byte, position) => zeros[position % 2] += Number(byte === 0));
  const [even, odd] = zeros;
  if (Math.max(even, odd) * 40 < sample.length) return undefined;
  return odd > even * 2 ? "utf-16le" : even > odd * 2 ? "utf-16be" : undefined;
}

function detect(bytes: Uint8Array, whole: boolean): Encoding {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, position) => bytes[position] === byte);
  if (startsWith(0xff, 0xfe, 0, 0) || startsWith(0, 0, 0xfe, 0xff)) {
    throw new ValidationError("The text is in UTF-32, which is not supported. Save it as UTF-8.");
  }
  if (startsWith(0xef, 0xbb, 0xbf)) return "utf-8";
  if (startsWith(0xff, 0xfe)) return "utf-16le";
  if (startsWith(0xfe, 0xff)) return "utf-16be";
  const utf16 = unmarkedUtf16(bytes);
  if (utf16) return utf16;
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: !whole });
    return "utf-8";
  } catch {
    // A code page hardly ever forms valid sequences, so text with mostly valid ones is damaged UTF-8. Reading that as
    // Windows-1252 would garble every good character without a word.
    const beyondAscii = new TextDecoder().decode(bytes).replace(/\p{ASCII}+/gu, "");
    return beyondAscii.replaceAll("\uFFFD", "").length * 2 > beyondAscii.length ? "utf-8" : "windows-1252";
  }
}

/**
 * The encoding of a file that starts with `head`, which may end inside a character. A head of plain ASCII counts as
 * UTF-8, so a streaming reader should decode with `fatal: true`. `TextDecoder` drops the byte-order mark itself.
 */
export function detectEncoding(head: Uint8Array): Encoding {
  return detect(head, false);
}

/** The text of a whole file, without its byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detect(bytes, true);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\uFFFD", 1)[0].split("\n").length;
    throw new ValidationError(
      `The text is ${encoding.toUpperCase()}, but line ${line} has bytes that are not. Retype it and save as UTF-8.`,
    );
  }
}
