/** Where the chart's axes have their labels. */
import { dateAndTime, DAY, HOUR, MINUTE, SECOND } from "./format.js";
import { wallClock } from "./zone.js";

const MONTH = 30 * DAY;
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((n) => n * unit)),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14].map((n) => n * DAY),
  ...[1, 3, 6, 12, 24, 60, 120, 600, 1200, 12_000].map((n) => n * MONTH),
];
const FIRST_MONDAY = 4 * DAY;

/** Round values from `least` or below to `most` or above. With `whole`, none is a fraction. */
export function valueTicks(least, most, whole) {
  const rough = Math.max(whole ? 1 : 0, (most - least) / 5) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((n) => n * power >= rough) * power;
  const first = Math.floor(least / step);
  return Array.from(
    { length: Math.max(1, Math.ceil(most / step) - first) + 1 },
    (_, i) => Number(((first + i) * step).toPrecision(15)),
  );
}

/** The least and the most that the axis must reach. It starts at 0, unless the lines would then look flat. */
export function extentOf(heights, areLines) {
  const known = heights.filter((height) => height !== null);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const looksFlat = most > least && most - least < Math.abs(most) / 50;
  return areLines && looksFlat ? [least, most] : [Math.min(0, least), Math.max(0, most)];
}

/** Which step of the calendar an instant falls in. */
function stepOf(ms, step) {
  if (step < MONTH) return Math.floor((wallClock(ms) - FIRST_MONDAY) / step);
  const date = new Date(wallClock(ms));
  return Math.floor((date.getUTCFullYear() * 12 + date.getUTCMonth()) / (step / MONTH));
}

function label(ms, step) {
  if (step < DAY && wallClock(ms) % DAY !== 0) return dateAndTime(ms, step)[1];
  const parts = step < MONTH ? { month: "short", day: "numeric" } : { month: "short", year: "numeric" };
  return new Date(wallClock(ms)).toLocaleDateString("en", { ...parts, timeZone: "UTC" });
}

/** At most about `room` pairs of an edge's index and its label. */
export function timeTicks({ edges, bucket }, room) {
  const span = edges.at(-1) - edges[0];
  const step = STEPS.find((size) => span / size <= room && (size % bucket === 0 || size >= 7 * DAY)) ?? STEPS.at(-1);
  return edges.flatMap((edge, i) => {
    const opens = stepOf(edge, step) !== stepOf(edges[i - 1] ?? edge - 1, step);
    return opens ? [[i, label(edge, step)]] : [];
  });
}
