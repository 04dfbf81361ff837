/** Counts every comparison over all the matches, and ranks what it finds. */
import { isPlainObject } from "../../../input/paths.ts";
import { encodeValue } from "../../item/values.ts";
import { Scratch } from "../compute/aggregate/numbering.ts";
import { compareText } from "../language/terms.ts";
import type { Comparison } from "./comparisons.ts";
import { type Candidate, type Counter, RangeCounter, ValueCounter } from "./counts.ts";
import { evidence, evidenceNeeded } from "./evidence.ts";
import type { Both, Sides } from "./sides.ts";

/** A value that is commoner in the selection than chance would explain. */
export interface Finding extends Candidate {
  comparison: Comparison;
  evidence: number;
  /** How many values or ranges its comparison had to choose from. */
  tried: number;
}

async function count(sides: Sides, comparisons: Comparison[], counters: Counter[]): Promise<Both<number>> {
  const totals: Both<number> = [0, 0];
  const scratch = new Scratch(Int32Array);
  await sides.visit(comparisons.map(({ field }) => field), (block, rows, sideOf) => {
    const ofRows = scratch.take(rows.length);
    for (let at = 0; at < rows.length; at++) totals[ofRows[at] = sideOf[rows[at]]]++;
    counters.forEach((counter, at) => counter.add(block.columns.get(comparisons[at].field)!, rows, ofRows));
  });
  return totals;
}

/** Whether `wide` is the range, route or pattern of the single value that `narrow` has. */
function covers(wide: Finding, narrow: Finding): boolean {
  const { path, generalise, edges } = wide.comparison;
  if (narrow.comparison.field !== path || narrow.comparison.edges) return false;
  if (generalise) return generalise(narrow.value) === wide.value;
  if (!edges || !isPlainObject(wide.value) || typeof narrow.value !== "number") return false;
  return narrow.value >= (wide.value.gte as number) && narrow.value < (wide.value.lt as number);
}

/**
 * Of findings with equal evidence, the one that says most comes first: a route or a pattern, then a value of the field
 * with the most values (a path says more than its method), then a range.
 */
function detailOf({ comparison: { generalise, edges }, tried }: Finding): number {
  return generalise ? Number.MAX_VALUE : edges ? 0 : tried;
}

/** The last ties go by name, so that the order never depends on what was read first. */
function byEvidence(a: Finding, b: Finding): number {
  return b.evidence - a.evidence || detailOf(b) - detailOf(a) || compareText(a.comparison.field, b.comparison.field) ||
    compareText(encodeValue(a.value), encodeValue(b.value));
}

/** The best findings, and how many items each side has. Of two that say the same thing, only the better is kept. */
export async function findings(
  sides: Sides,
  comparisons: Comparison[],
  limit: number,
  caller: string,
): Promise<{ best: Finding[]; totals: Both<number> }> {
  const counters = comparisons.map(({ field, edges }): Counter =>
    edges ? new RangeCounter(edges) : new ValueCounter(`${caller}: the field ${JSON.stringify(field)}`)
  );
  const totals = await count(sides, comparisons, counters);
  const all: Finding[] = [];
  counters.forEach((counter, at) => {
    const needed = evidenceNeeded(comparisons.length, counter.tried);
    for (const candidate of counter.candidates(totals)) {
      const found = evidence(candidate.counts, totals);
      if (found > needed) {
        all.push({ ...candidate, comparison: comparisons[at], evidence: found, tried: counter.tried });
      }
    }
  });
  const best: Finding[] = [];
  for (const finding of all.sort(byEvidence)) {
    if (best.length >= limit) break;
    if (!best.some((better) => covers(better, finding) || covers(finding, better))) best.push(finding);
  }
  return { best, totals };
}
