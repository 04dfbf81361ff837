import { Buffer } from "node:buffer";

/** A text of Latin-1 characters as different editors save it. */
export function savedForms(text: string): [form: string, bytes: Uint8Array][] {
  return Object.entries({
    "UTF-8": Buffer.from(text),
    "UTF-8 with a mark": Buffer.from(`\uFEFF${text}`),
    "UTF-16LE": Buffer.from(text, "utf16le"),
    "UTF-16LE with a mark": Buffer.from(`\uFEFF${text}`, "utf16le"),
    "UTF-16BE": Buffer.from(text, "utf16le").swap16(),
    "UTF-16BE with a mark": Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    "Windows-1252": Buffer.from(text, "latin1"),
  });
}
