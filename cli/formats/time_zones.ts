/** The zones that times name, and the zone of those that name none. */
import { ValidationError } from "../../lib/errors.ts";
import { Temporal } from "../../lib/runtime/temporal.ts";
import { quoted } from "../output/words.ts";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** A log's lines can be this far out of order, since a request may be dated by its start. */
export const DISORDER = 10 * 60_000;

/** Abbreviations with their offsets in hours. Some mean different things in different countries. */
const ABBREVIATIONS = new Map(Object.entries({
  ...{ z: [0], ut: [0], utc: [0], gmt: [0], wet: [0], west: [1], cet: [1], cest: [2], mez: [1], mesz: [2] },
  ...{ eet: [2], eest: [3], msk: [3], wat: [1], cat: [2], sast: [2], eat: [3], pkt: [5], ict: [7], wib: [7] },
  ...{ hkt: [8], sgt: [8], jst: [9], kst: [9], awst: [8], acst: [9.5], acdt: [10.5], aest: [10], aedt: [11] },
  ...{ nzst: [12], nzdt: [13], hst: [-10], akst: [-9], akdt: [-8], nst: [-3.5], ndt: [-2.5], brt: [-3], art: [-3] },
  // As RFC 2822 defines them.
  ...{ est: [-5], edt: [-4], cdt: [-5], mst: [-7], mdt: [-6], pst: [-8], pdt: [-7] },
  ...{ cst: [-6, 8, -5], ist: [5.5, 1, 2], bst: [1, 6], ast: [-4, 3], adt: [-3], idt: [3] },
}));
const UTC = /^(?:z|utc?|gmt|coordinated universal time|greenwich mean time)$/;
const OFFSET = /^(?:z|utc?|gmt|[ecmp][sd]t)? ?([-+])(\d\d?)(?::?(\d\d))?$/;
/** A zone, then perhaps another name for it, as in `+0100 cet`, `+01:00[europe/paris]` or `(pdt)`. */
const ZONES = /^((?:(?:utc|gmt) (?=[-+]))?[^\s([]*) ?(?:\((.*)\)|\[(.*)\]|(\S+))?$/;

/**
 * Turns a time on some clocks, given as if they were UTC's, into an instant. A time in an hour that the clocks repeat
 * is its first pass, unless the instant that came before it in a log, `previous`, shows that they have gone back.
 */
export type FromWall = (wall: number, previous?: number) => number;

/** Whether a word is the abbreviation of a zone that is known here. */
export const isZoneAbbreviation = (word: string): boolean => ABBREVIATIONS.has(word.toLowerCase());

/** An abbreviation that the reader's own zone does not settle. */
export class AmbiguousZone extends ValidationError {}

function offsetAt(zone: string, wall: number, disambiguation: "compatible" | "later" = "compatible"): number {
  const clock = Temporal.Instant.fromEpochMilliseconds(wall).toZonedDateTimeISO("UTC").toPlainDateTime();
  return wall - clock.toZonedDateTime(zone, { disambiguation }).epochMilliseconds;
}

/** The clocks of an IANA zone. */
function clocksOf(zone: string): FromWall {
  // Temporal takes longer than all the rest of a row, so it is asked once a day unless the clocks change that day.
  const steady = new Map<number, number | null>();
  return (wall, previous = NaN) => {
    if (!(Math.abs(wall) < 8e15)) return NaN;
    const day = Math.floor(wall / DAY) * DAY;
    if (!steady.has(day)) {
      steady.set(day, offsetAt(zone, day) === offsetAt(zone, day + DAY) ? offsetAt(zone, day) : null);
    }
    const offset = steady.get(day);
    if (typeof offset === "number") return wall - offset;
    const first = wall - offsetAt(zone, wall);
    if (!(first < previous)) return first;
    const second = wall - offsetAt(zone, wall, "later");
    const hasGoneBack = Temporal.Instant.fromEpochMilliseconds(previous).toZonedDateTimeISO(zone).offsetNanoseconds ===
      (wall - second) * 1e6;
    return hasGoneBack || first < previous - DISORDER ? second : first;
  };
}

function isRegion(name: string): boolean {
  try {
    return name.includes("/") && Number.isFinite(offsetAt(name, 0));
  } catch {
    return false;
  }
}

function meaningOf(abbreviation: string, meanings: number[], ownZone: string): number {
  if (meanings.length === 1) return meanings[0];
  const [winter, summer] = [0, 6].map((month) => offsetAt(ownZone, Date.UTC(2024, month, 15)) / HOUR)
    .sort((a, b) => a - b);
  // British and Irish summer time are the only ones among these that are not a standard time.
  const own = meanings.find((hours) => hours === (hours === 1 ? winter === 0 && summer : winter));
  if (own !== undefined) return own;
  throw new AmbiguousZone(
    `${abbreviation.toUpperCase()} is the name of several time zones. Say which with --tz, as in America/Chicago, ` +
      "Asia/Shanghai, Asia/Kolkata or Europe/London",
  );
}

function clocksNamed(name: string, ownZone: string): FromWall | undefined {
  const [, sign, hours, minutes = "0"] = OFFSET.exec(name) ?? [];
  const meanings = ABBREVIATIONS.get(name);
  if (!sign && !meanings) return isRegion(name) ? clocksOf(name) : undefined;
  if (Number(hours) > 23 || Number(minutes) > 59) return () => NaN;
  const offset = meanings ? meaningOf(name, meanings, ownZone) : Number(`${sign}1`) * (+hours + +minutes / 60);
  return (wall) => wall - Math.round(offset * HOUR);
}

/** Gives the clocks that the text after a time names, in lower case, or those of `ownZone` if there is none. */
export function zoneReader(ownZone: string): (text: string) => FromWall {
  const known = new Map([["", clocksOf(ownZone)]]);
  return (text) => {
    let clocks = known.get(text);
    if (clocks) return clocks;
    const [, first, ...others] = ZONES.exec(text) ?? [];
    const second = others.find(Boolean);
    // Beside an offset, a name only repeats it. A word that is not in brackets must at least look like one.
    const repeats = (name: string): boolean =>
      (UTC.test(first) && UTC.test(name)) || (first === "z" && name.includes("/")) ||
      (OFFSET.test(first) && (!others[2] || /^(?:[a-z]{1,4}t|utc|msk|[-+]\d+|\S+\/\S+)$/.test(name)));
    const isSound = first !== undefined && (!first || !second || repeats(second));
    clocks = isSound ? clocksNamed(first || second || "", ownZone) : undefined;
    if (!clocks) throw new ValidationError(`${quoted(text)} after the time is not a known time zone`);
    if (known.size < 1000) known.set(text, clocks);
    return clocks;
  };
}
