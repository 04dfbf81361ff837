import { checkDepth } from "./arguments.ts";
import { decodeText } from "./encoding.ts";
import { setOwn } from "./paths.ts";
import { unescapeBytes, unescapeString } from "./python_strings.ts";
import { type Document, malformed } from "./source.ts";

const CONSTANTS = new Map<string, unknown>([
  ["true", true],
  ["True", true],
  ["false", false],
  ["False", false],
  ["null", null],
  ["None", null],
  ["NaN", NaN],
  ["nan", NaN],
  ["Infinity", Infinity],
  ["inf", Infinity],
  ["-Infinity", -Infinity],
  ["-inf", -Infinity],
]);
const SPACE = /\s*/y;
const BARE_WORD = /[\w.+-]+/y;
const NUMBER = /^[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const STRING_START = /([ubr]?)('''|"""|'|")/iy;

/**
 * Reads values written as JSON or as Python literals, one after another. `JSON.parse` can do neither, and does not
 * always say where a fault is. Nothing is evaluated: a name or a call is a syntax error.
 */
export class LiteralReader {
  readonly #document: Document;
  readonly #text: string;
  /** The offset of the next character to read. */
  position: number;

  constructor(document: Document, position: number) {
    this.#document = document;
    this.#text = document.text;
    this.position = position;
  }

  /** The next character that is not a space, or `undefined` at the end. */
  peek(): string | undefined {
    if (!(this.#text[this.position] > " " && this.#text[this.position] <= "~")) this.#take(SPACE);
    return this.#text[this.position];
  }

  /** Reads the next value. */
  value(depth = 1): unknown {
    const char = this.peek();
    if (char !== "{" && char !== "[" && char !== "(") return this.#scalar();
    checkDepth("Reading JSON", depth);
    this.position++;
    if (char === "{") return this.#braces(depth);
    const items: unknown[] = [];
    const comma = this.#sequence(char === "[" ? "]" : ")", () => items.push(this.value(depth + 1)));
    // Without a comma, parentheses only group.
    return char === "(" && items.length === 1 && !comma ? items[0] : items;
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.#text);
    if (found) this.position = pattern.lastIndex;
    return found;
  }

  #skip(char: string): boolean {
    if (this.peek() !== char) return false;
    this.position++;
    return true;
  }

  #refuse(expected: string, offset = this.position): never {
    const code = this.#text.codePointAt(offset);
    const found = code === undefined ? "the end of the text" : JSON.stringify(String.fromCodePoint(code));
    throw malformed("JSON", this.#document, offset, `expected ${expected}, found ${found}`);
  }

  /** Reads elements up to the closing bracket, and tells whether a comma followed the last. */
  #sequence(close: string, element: () => void): boolean {
    while (!this.#skip(close)) {
      element();
      if (this.#skip(close)) return false;
      if (!this.#skip(",")) this.#refuse(`"," or "${close}"`);
    }
    return true;
  }

  /** An object, or a Python set if the first element has no colon after it. */
  #braces(depth: number): object {
    const object = {};
    let set: Set<unknown> | undefined;
    let first = true;
    this.#sequence("}", () => {
      const start = this.position;
      const key = this.value(depth + 1);
      // In double quotes, a lone key is far likelier to be broken JSON than a set, which Python prints in single ones.
      if (first && this.peek() !== ":" && !this.#text.slice(start, this.position).endsWith('"')) set = new Set();
      first = false;
      if (set) return void set.add(key);
      if (typeof key === "object" && key !== null) this.#refuse("a string or a number as the key", start);
      if (!this.#skip(":")) this.#refuse('":"');
      setOwn(object, String(key), this.value(depth + 1));
    });
    return set ?? object;
  }

  #scalar(): unknown {
    const start = this.position;
    const opening = this.#take(STRING_START);
    if (opening) return this.#string(opening[1].toLowerCase(), opening[2]);
    const word = this.#take(BARE_WORD)?.[0] ?? "";
    if (CONSTANTS.has(word)) return CONSTANTS.get(word);
    if (!NUMBER.test(word)) this.#refuse("a value (text needs quotes)", start);
    const number = Number(word);
    const losesDigits = !Number.isSafeInteger(number) && !/[.e]/i.test(word) && String(number) !== word;
    return losesDigits ? BigInt(word) : number;
  }

  #string(prefix: string, quote: string): string {
    const text = this.#text;
    const start = this.position;
    let end = start;
    while (text[end] !== quote[0] || !text.startsWith(quote, end)) {
      if (end >= text.length || quote.length === 1 && (text[end] === "\n" || text[end] === "\r")) {
        this.#refuse(`a closing ${quote}`, Math.min(end, text.length));
      }
      end += text[end] === "\\" ? 2 : 1;
    }
    this.position = end + quote.length;
    const body = text.slice(start, end);
    if (prefix === "r") return body;
    if (prefix === "b") return decodeText(unescapeBytes(body));
    return unescapeString(body, (offset) => this.#refuse("a complete escape such as \\u00e9", start + offset));
  }
}
