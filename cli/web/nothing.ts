/** When nothing matches: how the search was read, and which searches like it do match. */
import { parseSearch, type SearchTree, termsOfSearch } from "../../lib/internal.ts";
import { LimitError, QueryError } from "../../mod.ts";
import { fieldMeant } from "../hints.ts";
import { termsIn, unknownAmong } from "./filter.ts";
import { inWords, typed } from "./search_text.ts";
import { scopeOf, type View } from "./view.ts";

/** Each try is a count over the whole range. */
const MOST_TRIES = 10;
const MOST_OFFERS = 3;

export interface Nothing {
  reading: string;
  /** Says so if the search names a field that no item has. */
  unknown?: string;
  offers: { search: string; count: number }[];
}

/** Ways to loosen one condition, the smallest change first. `known` are the fields, if the one that it names is not. */
function loosened(term: SearchTree, unknown?: { field: string; known: string[] }): SearchTree[] {
  if (term.kind === "not" || "parts" in term) return [];
  const { field } = term;
  if (field !== undefined && field === unknown?.field) {
    const meant = fieldMeant(field, new Set(unknown.known));
    // The colon of `TypeError:boom` may be part of the text that is looked for.
    const asText: SearchTree[] = term.kind === "words" ? [{ kind: "words", text: `${field}:${term.text}` }] : [];
    return [...meant ? [{ ...term, field: meant }] : [], ...asText, ...loosened(term).slice(-2)];
  }
  if (term.kind === "exact") return [{ kind: "words", field, text: term.text }];
  if (term.kind !== "words") return [];
  const words = term.text.split(/\s+/).map((text): SearchTree => ({ ...term, text }));
  const inside = `*${term.text.replace(/^\*+|\*+$/g, "")}*`;
  return [
    words.length > 1 ? { kind: "and", parts: words } : { ...term, text: inside },
    ...field === undefined ? [] : [{ kind: "words", text: term.text } as const],
  ];
}

/** Searches that differ from this one in one condition: first those that loosen it, and then those that drop it. */
function variantsOf(tree: SearchTree, unknown?: { field: string; known: string[] }): string[] {
  const parts = tree.kind === "and" ? tree.parts : [tree];
  const replacing = (at: number, ...others: SearchTree[]): string => {
    const changed = parts.toSpliced(at, 1, ...others).flatMap((part) => part.kind === "and" ? part.parts : part);
    return changed.map((part) => typed(part, changed.length > 1)).join(" ");
  };
  const looser = parts.flatMap((part, at) => loosened(part, unknown).map((other) => replacing(at, other)));
  const shorter = parts.length > 1 ? parts.map((_, at) => replacing(at)) : [];
  return [...new Set([...looser.slice(0, Math.max(MOST_TRIES / 2, MOST_TRIES - shorter.length)), ...shorter])]
    .slice(0, MOST_TRIES);
}

/** It is for a view without matches. A filter on a field that no item has is refused. */
export async function explainNothing(view: View): Promise<Nothing | undefined> {
  const { collection, terms, filter } = view;
  const inFilter = await unknownAmong(collection, termsIn(filter).map(({ field }) => field));
  if (inFilter) throw new QueryError(inFilter.message);
  const tree = parseSearch(view.search);
  if (!tree) return undefined;
  const unknown = await unknownAmong(collection, termsOfSearch(tree).flatMap(({ field }) => field ?? []));
  const offers: Nothing["offers"] = [];
  for (const search of variantsOf(tree, unknown)) {
    // A variant can be longer than a search may be.
    const count = await collection.count(terms, { ...scopeOf(view), search })
      .catch((error) => error instanceof LimitError ? 0 : Promise.reject(error));
    if (count > 0 && offers.push({ search, count }) === MOST_OFFERS) break;
  }
  return { reading: inWords(tree), unknown: unknown?.message, offers };
}
