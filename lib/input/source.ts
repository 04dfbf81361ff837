/** What the JSON and XML readers share: getting at the text, and saying where it is wrong. */
import { ValidationError } from "../errors.ts";
import { kindOf } from "./arguments.ts";
import { decodeText, detectEncoding } from "./encoding.ts";
import { readTextFile } from "./files.ts";
import { unescapeBytes } from "./python_strings.ts";

/** Text, its bytes, or the `file:` URL of a file. A string is never taken for a path. */
export type TextSource = string | Uint8Array | URL;

/** A source's text, with the file that it came from for messages. */
export interface Document {
  text: string;
  file?: URL;
}

/** An XML declaration can name a code page that the bytes alone do not reveal. */
function decodeDocument(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/.exec(text.slice(0, 200))?.[1];
  if (!declared || /^(?:utf|us-ascii)/i.test(declared) || detectEncoding(bytes) !== "windows-1252") return text;
  try {
    return new TextDecoder(declared, { fatal: true }).decode(bytes);
  } catch {
    throw new ValidationError(`The XML cannot be read in its declared encoding, ${declared}. Save it as UTF-8.`);
  }
}

/** Removes a byte-order mark, and the `b'…'` that Python puts around bytes when it prints them. */
function clean(text: string): string {
  const wrapped = /^b(['"])(.*)\1$/s.exec(text.trim());
  return wrapped ? decodeDocument(unescapeBytes(wrapped[2])) : text.replace(/^\uFEFF/, "");
}

/** The text of a source, cleaned unless the caller says that it is `cleaned` already. */
export function readSource(caller: string, source: TextSource, cleaned = false): Document {
  if (source instanceof URL) {
    return { ...readSource(caller, readTextFile(source, ValidationError, decodeDocument), cleaned), file: source };
  }
  const text = source instanceof Uint8Array ? decodeDocument(source) : source;
  if (typeof text !== "string") {
    throw new ValidationError(`${caller}: expected text, bytes or a file: URL, found ${kindOf(source)}`);
  }
  return { text: cleaned ? text : clean(text) };
}

/** The error for a fault at an offset of the document's text. */
export function malformed(format: string, { text, file }: Document, offset: number, problem: string): ValidationError {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  const position = `line ${lines.length}, column ${[...lines.at(-1)!].length + 1}`;
  const looksLikePath = !file && text.length < 500 && /^[^\n{[<"']*\.(?:json|jsonl|xml)$/i.test(text);
  const hint = looksLikePath ? ". To read a file, pass its URL instead of its path." : "";
  return new ValidationError(`Malformed ${format} at ${position}${file ? ` of ${file}` : ""}: ${problem}${hint}`);
}
