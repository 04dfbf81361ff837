/** How the numbers of one field are spread. */
import { aggregateReport, countBins, handleOf } from "../../lib/internal.ts";
import { adviceOnSkipped } from "../hints.ts";
import { scopeOf, viewIn } from "./view.ts";

const MOST_BINS = 48;
/** Round numbers that are about evenly spaced on a logarithmic scale. */
const DECADE = [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.4, 8];
const MARKS = ["min", "p1", "p50", "p95", "p99", "max"] as const;

type Marks = Record<typeof MARKS[number], number>;

/** There is one count more than there are edges, since the bins at both ends are open. */
export interface Distribution {
  /** `null` where there are no numbers. */
  marks: Marks | null;
  edges: number[];
  counts: number[];
  logarithmic: boolean;
  /** What to say of the values that are no numbers, if any. */
  skipped?: string;
}

const tidy = (number: number): number => Number(number.toPrecision(15));

function evenEdges(low: number, high: number, least: number): number[] {
  const rough = Math.max(least, high / MOST_BINS - low / MOST_BINS, Math.abs(high) * 1e-13, 1e-300);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((n) => n * power >= rough)! * power;
  const first = Math.floor(low / step) + 1;
  return Array.from({ length: Math.max(1, Math.floor(high / step) - first + 1) }, (_, i) => tidy((first + i) * step));
}

function logarithmicEdges(low: number, high: number): number[] {
  const first = Math.floor(Math.log10(low));
  return Array.from({ length: 7 }, (_, i) => DECADE.map((n) => tidy(n * 10 ** (first + i)))).flat()
    .filter((edge) => edge > low && edge <= high);
}

/** A long tail gets a logarithmic scale. On an even one, the last per cent at either end may share a bin. */
function scaleFor({ min, p1, p50, p99, max }: Marks): Pick<Distribution, "edges" | "logarithmic"> {
  if (min >= 0 && p50 > 0 && p99 > 8 * p50) {
    const high = Math.min(max, 10 * p99);
    return { edges: logarithmicEdges(Math.max(p1, high / 1e5), high), logarithmic: true };
  }
  const margin = p99 > p1 ? (p99 - p1) / 4 : Infinity;
  const least = [min, p50, max].every(Number.isInteger) && max - min > 1 || min === max ? 1 : 0;
  return { edges: evenEdges(Math.max(min, p1 - margin), Math.min(max, p99 + margin), least), logarithmic: false };
}

/** The distribution of `field` among the matches. */
export async function distribution(params: URLSearchParams): Promise<Distribution> {
  const view = await viewIn(params);
  const { collection, terms } = view;
  const field = params.get("field") ?? "";
  const options = scopeOf(view);
  const asked = Object.fromEntries(MARKS.map((mark) => [mark, `${mark}(${field})`]));
  const { rows: [found], ...report } = await aggregateReport(handleOf(collection), asked, terms, options);
  const [skipped] = report.skipped.map(adviceOnSkipped);
  const finite = MARKS.map((mark) => found[mark]).filter(Number.isFinite) as number[];
  if (!Number.isFinite(found.p50)) return { marks: null, edges: [], counts: [], logarithmic: false, skipped };
  // An infinite value, or a date, at either end gives way to the nearest mark that can be drawn.
  const drawable = (value: unknown, at: number): unknown => Number.isFinite(value) ? value : finite.at(at < 2 ? 0 : -1);
  const marks = Object.fromEntries(MARKS.map((mark, at) => [mark, drawable(found[mark], at)])) as Marks;
  const scale = scaleFor(marks);
  return {
    marks,
    skipped,
    ...scale,
    counts: await countBins(handleOf(collection), field, scale.edges, terms, options),
  };
}
