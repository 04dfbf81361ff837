/** From the server's chart to what is drawn: named, coloured series, as stacked bars or as lines. */
import { valueOf } from "./format.js";

const COLOURS = 7;

const hashOf = (text) => [...text].reduce((hash, letter) => (hash * 31 + letter.codePointAt(0)) % 1_000_003, 0);

/**
 * Each value takes the colour that its text suggests, or the next free one. So a colour depends neither on the value's
 * rank nor on what the page showed before.
 */
function colour(series) {
  const keys = series.map(({ value }) => `${value.type} ${value.text}`);
  const owners = Array(COLOURS).fill(null);
  for (const key of keys.toSorted()) {
    let place = hashOf(key) % COLOURS;
    while (owners[place] !== null) place = (place + 1) % COLOURS;
    owners[place] = key;
  }
  return series.map((each, i) => ({
    ...each,
    colour: `s${owners.indexOf(keys[i]) + 1}`,
    label: () => valueOf(each.value),
  }));
}

/** Only what adds up can be stacked: counts and sums, unless an item is in several series because it has tags. */
export function arrange({ counts, points = counts, series, others }, measure, overlapping) {
  const addsUp = !measure || /^(count|countIf|sum)\b/.test(measure);
  if (!series) return { addsUp, stacked: addsUp, series: [{ points, colour: "s1" }] };
  const stacked = addsUp && !overlapping;
  const rest = points.map((total, bar) => {
    const left = series.reduce((left, { points }) => left - points[bar], total);
    // The series are counted a moment after the total, and may have more.
    return measure?.startsWith("sum") ? left : Math.max(0, left);
  });
  const other = stacked && others ? [{ points: rest, colour: "s0", label: () => "other" }] : [];
  return { addsUp, stacked, series: [...colour(series), ...other] };
}

/** For each series and bar, where its piece begins and ends. What is negative is stacked downwards. */
export function stack(series) {
  const [above, below] = [[], []];
  return series.map(({ points }) =>
    points.map((point, bar) => {
      const pile = point < 0 ? below : above;
      const base = pile[bar] ?? 0;
      return [base, pile[bar] = base + point];
    })
  );
}
