/** Turns a search into the same tree of conditions that a filter gives. */
import { QueryError } from "../../../../errors.ts";
import { inspect } from "../../../../runtime/mod.ts";
import { EVERY_FIELD } from "../../../columns/column.ts";
import { checkPath, valueIn } from "../../../columns/paths.ts";
import type { Condition, Predicate } from "../condition.ts";
import { FieldFilter } from "../field_filter.ts";
import { namesIn } from "../lists.ts";
import { parseSearch, type SearchTerm, type SearchTree } from "./syntax.ts";
import { WordMatcher } from "./matching.ts";

function conditionOf(term: SearchTerm, field: string, zone?: string | null): Condition {
  if (term.kind === "words") {
    const test = new WordMatcher(term.text, term.field !== undefined);
    return { field, ...test.span, clue: test.clue, passes: (value) => test.passes(value) };
  }
  const filter = new FieldFilter(field, zone);
  if (term.kind === "exists") filter.require((value) => value !== null);
  else if (term.kind === "exact") filter.any.addWritten(term.text, term.quoted);
  else if (term.kind === "comparison") filter.compareWithWritten(term.operator, term.text, term.quoted);
  else {
    if (term.from !== undefined) filter.compareWithWritten(">=", term.from, false);
    if (term.to !== undefined) filter.compareWithWritten("<=", term.to, false);
  }
  return filter.finish()!;
}

/**
 * The condition on a path, as a test of the outer field that holds it. It sees only that field's own value, and so
 * cannot follow a reference into another collection.
 */
function within(outer: string, { field, passes }: Condition): Condition {
  const span = { low: -Infinity, high: Infinity, solid: false };
  return { field: outer, ...span, passes: (value) => passes(valueIn({ [outer]: value }, field)) };
}

/** Gives nothing if there is no search, or it has no condition. */
export function searchPredicate(
  { search, searchFields, tsTz }: { search?: unknown; searchFields?: unknown; tsTz?: string | null },
  caller: string,
): Predicate | undefined {
  const isLimited = searchFields !== undefined && searchFields !== null;
  const allowed = namesIn(searchFields, `${caller}: searchFields`, '"name, description"');
  for (const field of allowed) checkPath(field, `${caller}: searchFields`);
  if (search === undefined || search === null) return undefined;
  if (typeof search !== "string") {
    throw new QueryError(
      `${caller}: search is text such as "timeout -level:info", found ${inspect(search, { depth: 0 })}`,
    );
  }
  const outerOf = (path: string): string | undefined => allowed.find((field) => path.startsWith(`${field}.`));
  const mayName = (field: string): boolean => !isLimited || allowed.includes(field) || outerOf(field) !== undefined;

  const predicateOf = (tree: SearchTree): Predicate => {
    if (tree.kind === "not") return { not: predicateOf(tree.part) };
    if ("parts" in tree) {
      const parts = tree.parts.map(predicateOf);
      return tree.kind === "and" ? { all: parts } : { any: parts };
    }
    const { field } = tree;
    if (field === undefined) return { any: (isLimited ? allowed : [EVERY_FIELD]).map((one) => conditionOf(tree, one)) };
    const condition = conditionOf(tree, field, tsTz);
    return !isLimited || allowed.includes(field) ? condition : within(outerOf(field)!, condition);
  };
  const tree = parseSearch(search, `${caller}: search`, mayName);
  return tree && predicateOf(tree);
}
