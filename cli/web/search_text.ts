/** Writes the tree of a search back as text: as it could be typed, and as a sentence. */
import type { SearchTree } from "../../lib/internal.ts";
import { literal } from "./filter.ts";

const COMPARISONS: Record<string, string> = { ">": "above", ">=": "at least", "<": "below", "<=": "at most" };

const nameOf = (field: string): string => /^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(field) ? field : literal(field);
const word = (text: string): string =>
  /^(?!AND$|OR$|NOT$)[\p{L}\p{N}*][\p{L}\p{N}*._-]*$/u.test(text) ? text : literal(text);

/** The text of a search that has this tree. */
export function typed(tree: SearchTree, isInner = false): string {
  if (tree.kind === "not") return `-${typed(tree.part, true)}`;
  if ("parts" in tree) {
    const text = tree.parts.map((part) => typed(part, true)).join(tree.kind === "or" ? " OR " : " ");
    return isInner ? `(${text})` : text;
  }
  const start = tree.field === undefined ? "" : `${nameOf(tree.field)}:`;
  if (tree.kind === "words") return start + word(tree.text);
  if (tree.kind === "exists") return `${start}*`;
  if (tree.kind === "range") {
    return `${start}[${[tree.from, tree.to].map((end) => end ? word(end) : "*").join(" TO ")}]`;
  }
  return `${start}${tree.kind === "exact" ? "=" : tree.operator}${tree.quoted ? literal(tree.text) : tree.text}`;
}

/** What a search demands of an item, such as `level has the word “error”`. */
export function inWords(tree: SearchTree, isInner = false): string {
  if (tree.kind === "not") return `not (${inWords(tree.part)})`;
  if ("parts" in tree) {
    const text = tree.parts.map((part) => inWords(part, true)).join(`, ${tree.kind} `);
    return isInner ? `(${text})` : text;
  }
  const { field = "some field" } = tree;
  switch (tree.kind) {
    case "words":
      return /[^\p{L}\p{N}*]/u.test(tree.text)
        ? `${field} has the words “${tree.text}” in a row`
        : `${field} has the ${tree.text.includes("*") ? "" : "whole "}word “${tree.text}”`;
    case "exact":
      return `${field} is exactly “${tree.text}”`;
    case "comparison":
      return `${field} is ${COMPARISONS[tree.operator]} ${
        tree.quoted || isNaN(+tree.text) ? `the text “${tree.text}”` : tree.text
      }`;
    case "range":
      return `${field} is ${
        [tree.from && `from ${tree.from}`, tree.to && `up to ${tree.to}`].filter(Boolean).join(" ")
      }`;
    case "exists":
      return `${field} has a value`;
  }
}
