/** How well a value tells the two sides apart, and whether chance could explain that. */
import type { Both } from "./sides.ts";

/** When the sides do not differ, at most this share of contrasts may give a row. */
const FALSE_ALARMS = 0.05;

function term(observed: number, expected: number): number {
  return observed > 0 ? observed * Math.log(observed / expected) : 0;
}

/**
 * The log-likelihood ratio of the table of sides against having the value, which is half of the G statistic. It grows
 * both with the gap between the two shares and with the number of items behind it. It is 0 unless the value is commoner
 * in the selection.
 */
export function evidence(counts: Both<number>, totals: Both<number>): number {
  if (!(counts[1] / totals[1] > counts[0] / totals[0])) return 0;
  const share = (counts[0] + counts[1]) / (totals[0] + totals[1]);
  const ofSide = (side: number): number =>
    term(counts[side], totals[side] * share) + term(totals[side] - counts[side], totals[side] * (1 - share));
  return ofSide(0) + ofSide(1);
}

/**
 * The evidence that a row needs. By chance alone a value reaches `e` with a probability of at most exp(-e), which is
 * Chernoff's bound. Every value that is tried is another chance, so the allowance for false alarms is divided among the
 * comparisons, and within each among its candidates. That is Bonferroni's correction.
 */
export function evidenceNeeded(comparisons: number, candidates: number): number {
  return Math.log(comparisons * candidates / FALSE_ALARMS);
}
