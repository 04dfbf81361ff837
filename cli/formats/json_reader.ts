import { LimitError, ValidationError } from "../../lib/errors.ts";
import { quoted } from "../output/words.ts";
import { LONGEST_ROW } from "./lines.ts";
import { losesDigits } from "./numbers.ts";

/** The text of one JSON value, not yet parsed, and the line on which it starts. */
export interface JsonText {
  line: number;
  text: string;
}

const [QUOTE, BACKSLASH, COMMA, LF, CR, SPACE, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [...'"\\,\n\r []{}']
  .map((character) => character.charCodeAt(0));

/** Cuts the elements out of JSON arrays, or objects that follow one another, without holding more than one. */
class JsonSplitter {
  private line = 1;
  private previous = 0;
  private inArray = false;
  private inString = false;
  private escaped = false;
  private depth = 0;
  /** The value being read, with its text from earlier pieces. */
  private value: JsonText | undefined;

  /** Adds the values that this piece completes to `found`, which keeps them if the piece then turns out broken. */
  push(piece: string, found: JsonText[]): void {
    let start = 0;
    const finish = (end: number): void => {
      found.push({ line: this.value!.line, text: this.value!.text + piece.slice(start, end) });
      this.value = undefined;
    };
    for (let i = 0; i < piece.length; i++) {
      const code = piece.charCodeAt(i);
      if (code === CR || (code === LF && this.previous !== CR)) this.line++;
      this.previous = code;
      if (this.inString) {
        if (code === LF || code === CR) throw this.broken(`a string on line ${this.line - 1} is not closed`);
        this.inString = this.escaped || code !== QUOTE;
        this.escaped = !this.escaped && code === BACKSLASH;
        continue;
      }
      if (code <= SPACE) continue;
      if (this.depth === 0) {
        if (code === COMMA || (code === CLOSE_LIST && this.inArray)) {
          if (this.value) finish(i);
          if (code === CLOSE_LIST) this.inArray = false;
          continue;
        }
        if (!this.inArray && code === OPEN_LIST) {
          this.inArray = true;
          continue;
        }
        if (!this.inArray && code !== OPEN_OBJECT) {
          const word = quoted(piece.slice(i).split(/[\r\n]/, 1)[0]);
          throw new ValidationError(`line ${this.line}: expected a JSON array or object, found ${word}`);
        }
        if (!this.value) [this.value, start] = [{ line: this.line, text: "" }, i];
      }
      if (code === QUOTE) this.inString = true;
      else if (code === OPEN_OBJECT || code === OPEN_LIST) this.depth++;
      else if ((code === CLOSE_OBJECT || code === CLOSE_LIST) && --this.depth <= 0) {
        this.depth = 0;
        finish(i + 1);
      }
    }
    if (!this.value) return;
    this.value.text += piece.slice(start);
    if (this.value.text.length > LONGEST_ROW) {
      throw new LimitError(
        `line ${this.value.line}: a value is over 64 MiB long, and an item holds at most 16 MiB. ` +
          "If it holds a list of rows, name that with --rows PATH",
      );
    }
  }

  end(): void {
    if (this.value) throw this.broken("the file ends inside the value that starts here");
    if (this.inArray) throw new ValidationError(`line ${this.line}: the file ends before the "]" of its array`);
  }

  private broken(problem: string): ValidationError {
    return new ValidationError(`line ${this.value!.line}: ${problem}`);
  }
}

/** The elements of a JSON array, or objects one after another, a batch at a time. */
export async function* readJson(pieces: AsyncIterable<string>): AsyncGenerator<JsonText[]> {
  const splitter = new JsonSplitter();
  for await (const piece of pieces) {
    const found: JsonText[] = [];
    try {
      splitter.push(piece, found);
    } finally {
      yield found;
    }
  }
  splitter.end();
}

/** What a file's JSON may have beyond the standard, and who hears of the keys whose numbers lose digits. */
interface Leniency {
  /** `NaN` and `Infinity`, as Python writes them. */
  nonFinite?: boolean;
  onRounded?: (key: string) => void;
  /** Matches a key with a fraction whose last digits do not matter. Checking digits makes parsing several times slower. */
  unchecked?: RegExp;
}

/** Sixteen digits. V8 finds them several times faster when they are spelled out than as `{16}`. */
const LONG_NUMBER = new RegExp("[\\d.]".repeat(16));

/** Stands before such a word in a string. No file's text has it: it is not well formed, and JSON would escape it. */
const MARK = "\udfff\udfff";

/** `JSON.parse`, but an integer that a number cannot hold exactly is a bigint. */
export function parseJson(text: string, { nonFinite, onRounded, unchecked }: Leniency = {}): unknown {
  const marked = nonFinite && /[:,[]\s*(?:NaN|-?Infinity)/.test(text)
    ? text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)/gs, (all, word) => word ? `"${MARK}${word}"` : all)
    : text;
  const hasLongNumber = LONG_NUMBER.test(text) && (!unchecked || LONG_NUMBER.test(text.replace(unchecked, "")));
  if (marked === text && !hasLongNumber && !/\d[eE]\+?\d{3}/.test(text)) return JSON.parse(text);
  return JSON.parse(marked, function (this: unknown, key: string, value: unknown, context?: { source?: string }) {
    const source = context?.source ?? "";
    if (source.startsWith(MARK, 1)) return Number(source.slice(1 + MARK.length, -1));
    if (typeof value !== "number") return value;
    if (/^-?\d+$/.test(source)) return Number.isSafeInteger(value) ? value : BigInt(source);
    if (!Number.isFinite(value)) throw new SyntaxError(`${source} is too large for a number`);
    if (onRounded && losesDigits(source, value)) onRounded(Array.isArray(this) ? "[…]" : key);
    return value;
  });
}
