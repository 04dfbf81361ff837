/** Numbers, times and stored values as the page writes them. */
import { h } from "./dom.js";
import { isRepeated, offsetText, wallClock } from "./zone.js";

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

const UNITS = [[7 * DAY, "week"], [DAY, "day"], [HOUR, "hour"], [MINUTE, "minute"], [SECOND, "second"]];

const formatter = (options) => new Intl.NumberFormat("en", options).format;
export const grouped = formatter({ maximumSignificantDigits: 16 });
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 3 });
const twoDigits = formatter({
  maximumSignificantDigits: 2,
  maximumFractionDigits: 1,
  roundingPriority: "morePrecision",
});
const rounded = formatter({ maximumSignificantDigits: 3, maximumFractionDigits: 0, roundingPriority: "morePrecision" });

/**
 * A short way to write each of these numbers, with as many digits as it takes to tell them apart. `usual` is tried
 * first, and gives `1.2M` by default.
 */
export function distinctly(numbers, usual = compact) {
  const different = new Set(numbers.filter((number) => number !== null));
  const tellsApart = (write) => new Set([...different].map(write)).size === different.size;
  const finer = [5, 8, 12].map((digits) =>
    formatter({ maximumSignificantDigits: digits, maximumFractionDigits: 0, roundingPriority: "morePrecision" })
  );
  return [usual, ...finer].find(tellsApart) ?? grouped;
}

/** The result of a measure, to the whole number or else to three digits. */
export function figure(number) {
  return number === null ? "–" : rounded(number);
}

/** A share from 0 to 1. Only the whole reads 100%. */
export function percent(share) {
  return share === null ? "–" : `${share < 1 ? twoDigits(Math.min(share * 100, 99.9)) : 100}%`;
}

export const isRate = (measure) => /^share\(/i.test(measure ?? "");

/** How the results of a measure are written. */
export const writerOf = (measure) => isRate(measure) ? percent : figure;

/** For a narrow column of a measure's results: the large ones are shortened if they still differ then. */
export function figures(numbers, measure) {
  if (isRate(measure)) return percent;
  const write = distinctly(numbers.filter((number) => Math.abs(number) >= 1e7));
  return (number) => Math.abs(number) >= 1e7 ? write(number) : figure(number);
}

/** A range of numbers that takes in `low` and leaves out `high`. Either may be left out. */
export function rangeInWords(low, high) {
  if (low === undefined) return high === undefined ? "any value" : `below ${grouped(high)}`;
  return high === undefined ? `${grouped(low)} and above` : `${grouped(low)} up to ${grouped(high)}`;
}

export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A length of time, rounded down, or by `round`, to its largest unit: `5 minutes`. */
export function duration(ms, round = Math.floor) {
  const [size, unit] = UNITS.find(([size]) => ms >= size) ?? [1, "millisecond"];
  return counted(round(ms / size), unit);
}

/** How long ago an instant was or, if that would mean little, its date. */
export function ago(ms) {
  const age = Date.now() - ms;
  if (age > 14 * DAY || age < -HOUR) return dateAndTime(ms)[0];
  return age < 5 * SECOND ? "just now" : `${duration(age)} ago`;
}

/** `["2024-03-14", "09:30:05"]`, the time being as fine as steps of `step` need. A repeated hour has its offset. */
export function dateAndTime(ms, step = SECOND) {
  const [date, time] = new Date(wallClock(ms)).toISOString().split("T");
  const clock = time.slice(0, step < SECOND ? 12 : step < MINUTE ? 8 : 5);
  return [date, isRepeated(ms) ? `${clock} ${offsetText(ms)}` : clock];
}

/** From one instant up to another, in no more words than it takes. */
export function period(from, to) {
  const onGrid = (step) => wallClock(from) % step === 0 && wallClock(to) % step === 0;
  const step = [DAY, MINUTE, SECOND].find(onGrid) ?? 1;
  const [[date, time], [lastDate], [endDate, endTime]] = [from, to - 1, to].map((ms) => dateAndTime(ms, step));
  if (step === DAY) return date === lastDate ? date : `${date} – ${lastDate}`;
  return `${date} ${time} – ${date === endDate ? "" : `${endDate} `}${endTime}`;
}

/** Text with each of the `places`, which are pairs of a start and an end, marked. */
function marked(text, places) {
  const ends = [0, ...places.flat(), text.length];
  const parts = ends.slice(1).map((end, i) => text.slice(ends[i], end));
  return parts.map((part, i) => part !== "" && (i % 2 ? h("mark", {}, part) : part));
}

/** A stored value, with its `marks`. Text that would pass for nothing, or for another type, is in quotes. */
export function valueOf({ type, text, cut, marks = [] }) {
  const isAmbiguous = !isNaN(text) || /^(true|false|null)$/.test(text) ||
    (!cut && !isBlock({ text }) && /^\s|\s$/.test(text));
  const quote = type === "string" && isAmbiguous && '"';
  return h("bdi", { class: `value ${type}` }, quote, marked(text, marks), quote, cut && "…");
}

/** Whether a value needs the whole width of the sheet, as a stack trace does. */
export const isBlock = ({ text }) => text.length > 300 || text.includes("\n");

/** A message, with what it has between backticks as code. */
export function prose(message) {
  const sentence = message.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));
  return sentence.split("`").map((part, i) => i % 2 ? h("code", {}, part) : part);
}
