/** Reads the text of a search into a tree. People type it, so every text has a reading. */
import { LimitError } from "../../../../errors.ts";
import { nameFault } from "../../../item/item.ts";
import { firstOutside, unescaped } from "../brackets.ts";
import { parseField } from "../field.ts";

/** One condition of a search. Without a `field`, it is on every field that is searched. */
export type SearchTerm =
  | { kind: "words"; field?: string; text: string }
  | { kind: "exact"; field: string; text: string; quoted: boolean }
  | { kind: "comparison"; field: string; operator: string; text: string; quoted: boolean }
  /** Both ends are included. One that was written as `*` is left out. */
  | { kind: "range"; field: string; from?: string; to?: string }
  | { kind: "exists"; field: string };

export type SearchTree =
  | SearchTerm
  | { kind: "and" | "or"; parts: SearchTree[] }
  | { kind: "not"; part: SearchTree };

const MOST_CHARACTERS = 1000;
const MOST_TERMS = 50;

const NAME = /[\p{L}_@$][\p{L}\p{M}\p{N}_@$.-]*/uy;
/** Phones and word processors turn quotes into curly ones. A quote that is left open closes at the end. */
const QUOTED = /"((?:\\.|[^"\\])*\\?)"?|[“„]([^“”"]*)[“”"]?/sy;
const BARE = /[^\s,()]*/y;
const RANGE = /\[\s*("[^"]*"|[^\s\]]+)\s+TO\s+("[^"]*"|[^\s\])]+)\s*\]?/iy;
const KEYWORD = /(AND|OR|NOT)(?=[\s,()"]|$)/y;
/** After its first colon, a URL, `Error: boom`, `std::vector`, `C:\temp` or a hardware address goes on like this. */
const NO_VALUE = /[\s,):\\]|\/\/|$|(?:[\da-f]{2}:){4}/iy;

/** Joins what there is of the parts. */
function joined(kind: "and" | "or", given: (SearchTree | undefined)[]): SearchTree | undefined {
  const parts = given.filter((part) => part !== undefined);
  return parts.length > 1 ? { kind, parts } : parts[0];
}

function negated(part: SearchTree | undefined): SearchTree | undefined {
  return part?.kind === "not" ? part.part : part && { kind: "not", part };
}

/** In each method, `field` is that of the brackets being read, as in `level:(error OR warn)`. */
class SearchReader {
  #at = 0;
  /** How many brackets are open. */
  #depth = 0;

  constructor(readonly text: string, readonly mayName: (field: string) => boolean) {}

  #peek(pattern: RegExp, at = this.#at): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    const found = this.#peek(pattern);
    this.#at += found?.[0].length ?? 0;
    return found;
  }

  #literal(): { text: string; quoted: boolean } {
    const quoted = this.#take(QUOTED);
    if (quoted) return { text: unescaped(quoted[1] ?? quoted[2]), quoted: true };
    return { text: this.#take(BARE)![0], quoted: false };
  }

  /** The field that is written here and where it ends: a name, a name in quotes, a call, or arithmetic in brackets. */
  #fieldAhead(): [field: string, end: number] | undefined {
    const quoted = this.#peek(QUOTED);
    if (quoted) return [unescaped(quoted[1] ?? quoted[2]), this.#at + quoted[0].length];
    const name = this.#peek(NAME)?.[0] ?? "";
    const end = this.#at + name.length;
    if (this.text[end] !== "(") return name ? [name, end] : undefined;
    const close = firstOutside(this.text, ")", end + 1);
    const field = name ? this.text.slice(this.#at, close + 1) : this.text.slice(end + 1, close);
    return close > 0 && parseField(field).formula ? [field, close + 1] : undefined;
  }

  /** Takes a field and its colon, if one that may be named stands here. */
  #field(): string | undefined {
    const [field, end] = this.#fieldAhead() ?? ["", -1];
    if (this.text[end] !== ":" || this.#peek(NO_VALUE, end + 1)) return undefined;
    if (nameFault(field) || parseField(field).fault || !this.mayName(field)) return undefined;
    this.#at = end + 1;
    return field;
  }

  #words(field?: string): SearchTree | undefined {
    const { text, quoted } = this.#literal();
    if (field !== undefined && !quoted && /^\*+$/.test(text)) return { kind: "exists", field };
    // The `&` of `fish & chips` is no condition. A sign that is quoted or follows a field is looked for as it is.
    const isMeant = /[\p{L}\p{N}\p{Extended_Pictographic}]/u.test(text) ||
      ((quoted || field !== undefined) && /[^\s*]/.test(text));
    return isMeant ? { kind: "words", ...field !== undefined && { field }, text } : undefined;
  }

  /** What follows a field's colon. */
  #value(field: string): SearchTree | undefined {
    const range = this.#take(RANGE);
    if (range) {
      const [from, to] = range.slice(1).map((end) => end === "*" ? undefined : end.replace(/^"(.*)"$/s, "$1"));
      return from === undefined && to === undefined ? { kind: "exists", field } : { kind: "range", field, from, to };
    }
    if (this.#take(/!+/y)) return negated(this.#value(field));
    const operator = this.#take(/([<>]=?|==?) */y)?.[1];
    if (!operator) return this.#peek(/\(/y) ? this.#brackets(field) : this.#words(field);
    const { text, quoted } = this.#literal();
    if (text === "" && !quoted) return undefined;
    if (operator[0] === "=") return { kind: "exact", field, text, quoted };
    return { kind: "comparison", field, operator, text, quoted };
  }

  #brackets(field?: string): SearchTree | undefined {
    this.#at++;
    this.#depth++;
    const inner = this.alternatives(field);
    this.#depth--;
    this.#take(/\)/y);
    return inner;
  }

  #term(field?: string): SearchTree | undefined {
    // Inside a field's brackets, a minus before a digit is the number's sign. Two, as in `--force`, negate nothing.
    if (this.#take(field === undefined ? /-(?![\s-])/y : /-(?![\s\d-])/y)) return negated(this.#term(field));
    if (field !== undefined) return this.#value(field);
    const named = this.#field();
    if (named !== undefined) return this.#value(named);
    return this.#peek(/\(/y) ? this.#brackets() : this.#words();
  }

  /** Reads up to the end of the text, or to the bracket that closes the innermost open one. */
  alternatives(field?: string): SearchTree | undefined {
    const alternatives: (SearchTree | undefined)[][] = [[]];
    let isNegated = false;
    while (true) {
      // A closing bracket that was never opened only parts words.
      this.#take(this.#depth === 0 ? /[\s,)]*/y : /[\s,]*/y);
      if (this.#peek(/\)|$/y)) return joined("or", alternatives.map((parts) => joined("and", parts)));
      const keyword = this.#take(KEYWORD)?.[1];
      if (keyword === "OR") alternatives.push([]);
      else if (keyword === "NOT") isNegated = !isNegated;
      else if (!keyword) {
        const term = this.#term(field);
        alternatives.at(-1)!.push(isNegated ? negated(term) : term);
        isNegated = false;
      }
    }
  }
}

/** The conditions of a search in the order of its text, each with whether a match must fail it. */
export function termsOfSearch(tree?: SearchTree, isNegated = false): (SearchTerm & { isNegated: boolean })[] {
  if (!tree) return [];
  if (tree.kind === "not") return termsOfSearch(tree.part, !isNegated);
  return "parts" in tree ? tree.parts.flatMap((part) => termsOfSearch(part, isNegated)) : [{ ...tree, isNegated }];
}

/**
 * Gives nothing for text without a condition, which every item matches. A field that `mayName` refuses is read as
 * words. The only errors are those of the two limits.
 */
export function parseSearch(
  text: string,
  where = "search",
  mayName: (field: string) => boolean = () => true,
): SearchTree | undefined {
  if (text.length > MOST_CHARACTERS) {
    throw new LimitError(`${where} takes at most ${MOST_CHARACTERS} characters, found ${text.length}. Shorten it`);
  }
  // By itself, `OR` joins nothing. It may be a state.
  if (/^(?:AND|OR|NOT)$/.test(text.trim())) return { kind: "words", text: text.trim() };
  const tree = new SearchReader(text, mayName).alternatives();
  const { length } = termsOfSearch(tree);
  if (length <= MOST_TERMS) return tree;
  throw new LimitError(
    `${where} takes at most ${MOST_TERMS} conditions, found ${length}. Put words in a row in quotes`,
  );
}
