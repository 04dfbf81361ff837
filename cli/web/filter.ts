/** The address's `filter`, as the terms and the filter of a query. */
import { pathsOfField, readTerms, type WrittenTerm } from "../../lib/internal.ts";
import { suggest } from "../../lib/options.ts";
import type { Collection } from "../../mod.ts";
import { quoted } from "../output/words.ts";
import { sampleFields } from "./sample.ts";

/** An index value has at most 1 KiB. */
const LONGEST_TERM = 250;

/** Any text as one word of a filter. */
export const literal = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;

function spell({ field, operator, text, quoted }: WrittenTerm): string {
  return `${literal(field)}:${operator} ${quoted ? literal(text) : text}`;
}

export const termsIn = (text: string): WrittenTerm[] => [...readTerms(text, "find")];

/** Conditions that an index can answer become terms, which need no first read of the items. */
export async function divide(collection: Collection, text: string): Promise<{ terms: string; filter: string }> {
  const all = termsIn(text);
  if (all.length === 0) return { terms: "", filter: "" };
  const { indexFields = [], uniqueIndexes = [], uniqueField } = await collection.definition();
  const indexed = new Set([...indexFields, ...uniqueIndexes, uniqueField]);
  for (const { field, text, quoted } of all) {
    if (text.length > LONGEST_TERM || (!quoted && text.includes("*"))) indexed.delete(field);
  }
  const part = (isTerm: boolean): string => all.filter(({ field }) => indexed.has(field) === isTerm).map(spell).join();
  return { terms: part(true), filter: part(false) };
}

/** The first of these fields that no item has, which is the likeliest reason why nothing matches. */
export async function unknownAmong(
  collection: Collection,
  fields: string[],
): Promise<{ field: string; known: string[]; message: string } | undefined> {
  if (fields.length === 0) return undefined;
  const known = [...(await sampleFields(collection)).keys()];
  for (const field of known.length > 0 ? new Set(fields.flatMap(pathsOfField)) : []) {
    if (field === "_ts" || known.includes(field)) continue;
    if (await collection.count("", { filter: { [field]: { not: null } } }) > 0) continue;
    return { field, known, message: `no item has the field ${quoted(field)}. ${suggest(field, known, "fields")}` };
  }
}
