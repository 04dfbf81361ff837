/** Looks for the words of one search term in stored values of every type. */
import { isPlainObject } from "../../../../input/paths.ts";
import type { Span, Test } from "../condition.ts";
import { WRITTEN_NUMBER } from "../term_text.ts";
import { partsTest } from "../text_tests.ts";
import { type SearchTree, termsOfSearch } from "./syntax.ts";
import { Phrase, type Place } from "./words.ts";

/** The values inside an array, an object, a map or a set. */
function partsOf(value: object): Iterable<unknown> {
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return value.values();
  return isPlainObject(value) ? Object.values(value) : [];
}

export class WordMatcher {
  /** Which numbers can match, so that a column of numbers is not even looked at for most words. */
  readonly span: Span = { low: Infinity, high: -Infinity, solid: false };
  /** See `Condition`. A number has none, since `12.50` is stored as `12.5`. */
  readonly clue?: RegExp;
  readonly #phrase: Phrase;
  /** A number is one word, sign and decimals included: `5` finds neither 12.5 nor -5. */
  readonly #matchesNumber: Test = () => false;

  /** Booleans and dates are looked at only where the term names their field, as in `paid:true`. */
  constructor(readonly typed: string, readonly namesField: boolean) {
    this.#phrase = new Phrase(typed);
    if (WRITTEN_NUMBER.test(typed) && !/^0\d|e/i.test(typed)) {
      const number = this.span.low = this.span.high = Number(typed);
      this.#matchesNumber = (value) => value === number || String(value) === typed;
    } else if (/^[-\d.*]+$/.test(typed)) {
      [this.span.low, this.span.high] = [-Infinity, Infinity];
      this.#matchesNumber = partsTest(typed.split(/\*+/), false);
    } else this.clue = this.#phrase.clue;
  }

  /** Where a text matches. A term without letters or digits, such as `"=>"`, is looked for as it was typed. */
  *placesIn(text: string): Generator<Place> {
    if (this.#phrase.hasWords) return yield* this.#phrase.placesIn(text);
    const sign = this.typed.replaceAll("*", "");
    for (let at = text.indexOf(sign); at >= 0; at = text.indexOf(sign, at + sign.length)) yield [at, at + sign.length];
  }

  #isIn(text: string): boolean {
    return this.#phrase.hasWords ? this.#phrase.isIn(text) : !this.placesIn(text).next().done;
  }

  /** Whether the value, or any value inside it, matches. `seen` stops at a value that contains itself. */
  passes(value: unknown, seen?: Set<object>): boolean {
    if (typeof value === "string") return this.#isIn(value);
    if (typeof value === "number" || typeof value === "bigint") return this.#matchesNumber(value);
    if (typeof value === "boolean") return this.namesField && this.#isIn(String(value));
    // With a space in place of the `T`, the day and the time of day are words of their own.
    if (value instanceof Date) return this.namesField && this.#isIn(value.toJSON()?.replace("T", " ") ?? "");
    if (typeof value !== "object" || value === null || seen?.has(value)) return false;
    (seen ??= new Set()).add(value);
    for (const part of partsOf(value)) if (this.passes(part, seen)) return true;
    return false;
  }
}

/**
 * Gives a function that finds what a search looks for in one field's value, for marking it. The places are in the
 * value's text, in order, and do not overlap. `field` is the value's name or path.
 */
export function searchMarker(tree: SearchTree | undefined): (value: unknown, field: string) => Place[] {
  const terms = termsOfSearch(tree).flatMap((term) =>
    term.kind === "words" && !term.isNegated ? { ...term, matcher: new WordMatcher(term.text, "field" in term) } : []
  );
  return (value, field) => {
    const found = terms.filter((term) => term.field === undefined || `${field}.`.startsWith(`${term.field}.`))
      .flatMap(({ matcher }): Place[] => {
        if (typeof value === "string") return [...matcher.placesIn(value)];
        return typeof value !== "object" && matcher.passes(value) ? [[0, String(value).length]] : [];
      });
    const places: Place[] = [];
    for (const [start, end] of found.sort((a, b) => a[0] - b[0])) {
      const last = places.at(-1);
      if (last && start <= last[1]) last[1] = Math.max(last[1], end);
      else places.push([start, end]);
    }
    return places;
  };
}
