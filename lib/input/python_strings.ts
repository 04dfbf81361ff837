/** The backslash escapes of JSON and of Python's string and bytes literals. */
import { Buffer } from "node:buffer";

const SIMPLE: Record<string, string> = {
  "a": "\x07",
  "b": "\b",
  "f": "\f",
  "n": "\n",
  "r": "\r",
  "t": "\t",
  "v": "\v",
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
};

/** The text that a string literal's body stands for. `refuse` gets the offset of a broken escape. */
export function unescapeString(body: string, refuse: (offset: number) => never): string {
  if (!body.includes("\\")) return body;
  const escapes = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|([0-7]{1,3})|(.))/gs;
  return body.replace(escapes, (whole, x, u, wide, octal, char, offset) => {
    // Python keeps the backslash of an escape that it does not know.
    if (char !== undefined) return "xuU".includes(char) ? refuse(offset) : char === "/" ? char : SIMPLE[char] ?? whole;
    const code = octal ? parseInt(octal, 8) : parseInt(x ?? u ?? wide, 16);
    return code > 0x10ffff ? refuse(offset) : String.fromCodePoint(code);
  });
}

/** The bytes that a bytes literal's body stands for. */
export function unescapeBytes(body: string): Uint8Array {
  const latin1 = Buffer.from(body).toString("latin1").replace(
    /\\(?:x([\da-fA-F]{2})|(.))/gs,
    (whole, hex, char) => hex ? String.fromCharCode(parseInt(hex, 16)) : SIMPLE[char] ?? whole,
  );
  return Buffer.from(latin1, "latin1");
}
