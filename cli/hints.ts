/** What to tell a user whose query is valid, and most likely does not mean what they wanted. It needs no server. */
import {
  durationOf,
  FUNCTION_NAMES,
  functionOfField,
  parseField,
  parseSearch,
  pathsOfField,
  readTerms,
  type SkippedValues,
  termsOfSearch,
} from "../lib/internal.ts";
import { nearest } from "../lib/options.ts";
import { display } from "../lib/prompts/display.ts";
import { counted, quoted } from "./output/words.ts";

/** What in the spelling of terms, or of a filter, is taken literally and was hardly meant so. */
export function slipsIn(source: string, isFilter: boolean): string[] {
  return [...readTerms(source, "")].flatMap(({ field, operator, text, quoted: isLiteral }) => {
    if (isLiteral) return [];
    const term = (value: string): string => `${field}:${operator}${value}`;
    const parted = text.replace(/\s+(?:and\s+)?(?=[\p{L}_][^\s:]*:)/giu, ", ");
    if (parted !== text) {
      return `${quoted(text)} was read as one value. Terms need a comma between them: '${term(parted)}'`;
    }
    if (/^\d+x+$/i.test(text)) return `${text} is taken literally. Try --filter '${term(text.replace(/x+$/i, "*"))}'`;
    if (isFilter || !text.includes("*")) return [];
    return `In terms, * is taken literally. It is a wildcard in --filter '${term(text)}'`;
  });
}

/**
 * A hint for each comparison such as `took:>1s`, which goes by the alphabet and so puts `45ms` after `1.2s`. `show`
 * writes the filter that the hint suggests.
 */
export function durationsComparedAsText(
  filters: readonly string[],
  search = "",
  show = (filter: string): string => `--filter '${filter}'`,
): string[] {
  const terms = [
    ...filters.flatMap((filter) => [...readTerms(filter, "")]),
    ...termsOfSearch(parseSearch(search)).flatMap((term) => {
      if (term.kind !== "range") return term.kind === "comparison" ? term : [];
      return { field: term.field, operator: term.from ? ">=" : "<=", text: term.from ?? term.to!, quoted: false };
    }),
  ];
  return terms.flatMap(({ field, operator, text, quoted: isLiteral }) => {
    if (isLiteral || !/[<>]/.test(operator) || durationOf(text) === null || functionOfField(field)) return [];
    return `${field}:${operator}${text} compares text, not lengths of time. ` +
      `If ${field} holds text such as ${text}, use ${show(`duration(${field}):${operator}${text}`)}`;
  });
}

/** A stored value, short enough for a message. */
export function shown(value: unknown): string {
  return typeof value === "string" ? quoted(value) : display(value).slice(0, 40);
}

/** Says how many values a measure has passed over, and what would make numbers of them. */
export function adviceOnSkipped({ field, count, example }: SkippedValues): string {
  const what = `Skipped ${counted(count, "value")} of ${field} that ${
    count === 1 ? "is not a number" : "are not numbers"
  }`;
  const sentence = `${what}, such as ${shown(example)}.`;
  if (durationOf(example) !== null) return `${sentence} duration(${field}) reads lengths of time, as milliseconds.`;
  // `001457`, `1,234` and `$12.50` are kept as text by an import that is not told otherwise.
  const isNumeric = typeof example === "string" && /^[-+($€£\s]*\d[\d,.]*(?:e[-+]?\d+)?[-)\s]*$/i.test(example);
  return isNumeric ? `${sentence} To store such text as numbers, import it with --types ${field}=number.` : sentence;
}

/** What a field that no item has was probably meant to be, given the fields that items do have. */
export function fieldMeant(field: string, known: ReadonlySet<string>): string | undefined {
  const isComputable = (text: string): boolean =>
    parseField(text).formula !== undefined && pathsOfField(text).every((path) => known.has(path));
  // A hyphen is tried last, since it is often part of a name.
  const spaced = [/ ?([*/+]) ?/g, / ?([-*/+]) ?/g].map((operators) => field.replace(operators, " $1 "));
  const [, name = "", rest = ""] = /^(\w+) ?(\(.*\))$/.exec(field) ?? [];
  return [...spaced, `${nearest(name, FUNCTION_NAMES)}${rest}`].find(isComputable) ??
    [...known].find((path) => path.endsWith(`.${field}`)) ?? nearest(field, known);
}
