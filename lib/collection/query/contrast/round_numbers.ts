/** Chooses round numbers as the ends of ranges. */

/** How many parts each side's numbers are cut into. */
const PARTS = 30;

/** The number with the fewest digits that is above `low` and at most `high`. */
export function roundestIn(low: number, high: number): number {
  if (low < 0 && high >= 0) return 0;
  const top = Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  for (let power = top; power > top - 15; power--) {
    for (const step of [10 ** power, 10 ** power / 2]) {
      const round = Number((Math.floor(high / step) * step).toPrecision(15));
      if (round > low && round <= high) return round;
    }
  }
  return high;
}

/** Rising edges that cut each of the samples into parts of about one size. */
export function edgesAmong(samples: number[][]): number[] {
  const edges = samples.flatMap((sample) => {
    const sorted = sample.toSorted((a, b) => a - b);
    const at = (part: number): number => sorted[Math.round(part / PARTS * (sorted.length - 1))];
    return Array.from(
      { length: PARTS },
      (_, part) => at(part) < at(part + 1) ? roundestIn(at(part), at(part + 1)) : [],
    );
  });
  return [...new Set(edges.flat())].sort((a, b) => a - b);
}

/** A round number at or a little below the least of all, and one a little above the greatest. */
export function outerEdges(least: number, greatest: number): [low: number, high: number] {
  const margin = Math.max(greatest / 10 - least / 10, Math.abs(greatest) * 1e-9, 1e-300);
  return [roundestIn(least - margin, least), roundestIn(greatest, Math.min(Number.MAX_VALUE, greatest + margin))];
}
