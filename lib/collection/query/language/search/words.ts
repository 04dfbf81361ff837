/** Finds words in text, whatever their case and accents. */

/** What lies between a letter and the one before it. */
const [NO_BREAK, WORD_BREAK, SEPARATOR] = [0, 1, 2];

/** One character as a search sees it. */
interface Character {
  /** In lower case and without accents. A ligature is several letters, and an accent by itself is none. */
  folded: string;
  /** `unspaced` is a letter of a script that is written without spaces. A `mark` belongs to the letter before it. */
  kind: "separator" | "small" | "capital" | "unspaced" | "mark" | "other";
}

/** The marks that people leave out when they type: accents, the vowel signs of Hebrew and Arabic, and soft hyphens. */
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u1ab0-\u1aff\u1dc0-\u1dff\ufe00-\ufe0f]|\u00ad/g;
const UNSPACED =
  /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]/u;
/** The letters that Unicode does not take apart into a plain letter and an accent. */
const PLAIN_LETTERS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  đ: "d",
  ð: "d",
  ħ: "h",
  ı: "i",
  ł: "l",
  þ: "th",
  ς: "σ",
};

function kindOf(character: string): Character["kind"] {
  // The two half-width marks of Japanese are letters by their category.
  if (/[\p{M}\uff9e\uff9f]|\u00ad/u.test(character)) return "mark";
  if (!/[\p{L}\p{N}]/u.test(character)) return "separator";
  if (UNSPACED.test(character)) return "unspaced";
  return /\p{Ll}/u.test(character) ? "small" : /\p{Lu}/u.test(character) ? "capital" : "other";
}

/** By code point. Only the first 65,536 are kept, which bounds the memory. */
const characters: (Character | undefined)[] = [];

function characterOf(codePoint: number): Character {
  const known = characters[codePoint];
  if (known) return known;
  const text = String.fromCodePoint(codePoint);
  const folded = text.normalize("NFKD").toLowerCase().replace(ACCENTS, "").replace(/[^\p{L}\p{N}\p{M}]/gu, "")
    .replace(/./gu, (letter) => PLAIN_LETTERS[letter] ?? letter);
  const character = { folded, kind: kindOf(text) };
  if (codePoint <= 0xffff) characters[codePoint] = character;
  return character;
}

/** The letters and digits of a text, folded and run together. The arrays have an entry for each of them. */
interface Letters {
  letters: string;
  /** What lies before the letter. One more entry is for the end of the text. */
  breaks: number[];
  /** Where the letter's character starts and ends in the text. */
  starts: number[];
  ends: number[];
}

function breakBetween(before: Character["kind"], kind: Character["kind"]): number {
  if (before === "separator") return SEPARATOR;
  if (kind === "mark") return NO_BREAK;
  const startsWord = (before === "small" && kind === "capital") || before === "unspaced" || kind === "unspaced";
  return startsWord ? WORD_BREAK : NO_BREAK;
}

function lettersOf(text: string): Letters {
  const found: Letters = { letters: "", breaks: [], starts: [], ends: [] };
  let before: Character["kind"] = "separator";
  for (let at = 0, end = 0; at < text.length; at = end) {
    const codePoint = text.codePointAt(at)!;
    const { folded, kind } = characterOf(codePoint);
    end = at + (codePoint > 0xffff ? 2 : 1);
    if (kind === "mark" && folded === "" && before !== "separator") found.ends[found.ends.length - 1] = end;
    if (kind !== "separator") {
      found.letters += folded;
      for (let letter = 0; letter < folded.length; letter++) {
        found.breaks.push(letter === 0 ? breakBetween(before, kind) : NO_BREAK);
        found.starts.push(at);
        found.ends.push(end);
      }
    }
    if (kind !== "mark") before = kind;
  }
  found.breaks.push(SEPARATOR);
  return found;
}

/** What was typed between two wildcards. */
interface Piece extends Letters {
  /** Whether it may start, or end, in the middle of a word, since a wildcard touches it there. */
  openStart: boolean;
  openEnd: boolean;
}

/** Whether the piece, whose letters are those of the text from `at` on, is also parted into words as the text is. */
function fitsAt(piece: Piece, { breaks }: Letters, at: number): boolean {
  const { length } = piece.letters;
  if (!piece.openStart && breaks[at] === NO_BREAK) return false;
  if (!piece.openEnd && breaks[at + length] === NO_BREAK) return false;
  for (let letter = 1; letter < length; letter++) {
    // `socket timeout` and `sockettimeout` both find `SocketTimeout`, but neither finds the other.
    if (breaks[at + letter] === (piece.breaks[letter] === SEPARATOR ? NO_BREAK : SEPARATOR)) return false;
  }
  return true;
}

function firstFit(piece: Piece, text: Letters, from: number): number {
  let at = text.letters.indexOf(piece.letters, from);
  while (at >= 0 && !fitsAt(piece, text, at)) at = text.letters.indexOf(piece.letters, at + 1);
  return at;
}

/** The stretch of a text from its first character up to, and not including, its last. */
export type Place = [start: number, end: number];

/** Some words in a row, as they were typed. `*` stands for any run of characters. */
export class Phrase {
  readonly #pieces: Piece[];
  /** Text in plain ASCII can match only if it has the longest of the words. Most texts fail this quick test. */
  readonly clue: RegExp;

  constructor(typed: string) {
    const parts = typed.split("*");
    this.#pieces = parts.map((part, at) => {
      const letters = lettersOf(part);
      const openStart = at > 0 && letters.starts[0] === 0;
      return { ...letters, openStart, openEnd: at < parts.length - 1 && letters.ends.at(-1) === part.length };
    }).filter(({ letters }) => letters !== "");
    const words = this.#pieces.flatMap(({ letters, breaks }) =>
      letters.replace(/[^]/g, (letter, at) => breaks[at] === SEPARATOR ? ` ${letter}` : letter).split(" ")
    );
    const longest = words.reduce((a, b) => b.length > a.length ? b : a, "");
    this.clue = new RegExp(String.raw`${longest}|[^\0-\x7f]`, "i");
  }

  /** Whether there is any letter or digit to look for. */
  get hasWords(): boolean {
    return this.#pieces.length > 0;
  }

  /** Where the phrase is in the text. Each piece is taken at its first fit, so no part of the text is read twice. */
  *placesIn(text: string): Generator<Place> {
    if (!this.hasWords || !this.clue.test(text)) return;
    const letters = lettersOf(text);
    for (let from = 0;;) {
      let first: number | undefined;
      for (const piece of this.#pieces) {
        const at = firstFit(piece, letters, from);
        if (at < 0) return;
        first ??= at;
        from = at + piece.letters.length;
      }
      yield [letters.starts[first!], letters.ends[from - 1]];
    }
  }

  isIn(text: string): boolean {
    return this.clue.test(text) && !this.placesIn(text).next().done;
  }
}
