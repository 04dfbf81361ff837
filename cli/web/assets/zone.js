/** The time zone in which the page shows times: that of the address, or else the browser's. */
import { currentView } from "./view.js";

export const OWN_ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;

/** The address that `clock` was made for. Times are written many times for each drawing. */
let address;
let clock;

function clockOf(timeZone) {
  try {
    return new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  } catch {
    // The server says what is wrong with the address.
    return clockOf(OWN_ZONE);
  }
}

export const zone = () => currentView().tz ?? OWN_ZONE;

/** The zone's offset from UTC at an instant, such as `+02:00`. */
export function offsetText(ms) {
  if (address !== location.search) [address, clock] = [location.search, clockOf(zone())];
  return clock.format(ms).split("GMT")[1] || "+00:00";
}

function offsetAt(ms) {
  const text = offsetText(ms);
  const [hours, minutes, seconds = 0] = text.slice(1).split(":").map(Number);
  return (text[0] === "+" ? 1000 : -1000) * (hours * 3600 + minutes * 60 + seconds);
}

/** An instant moved so that its UTC fields read as those on the zone's clocks. */
export function wallClock(ms) {
  return ms + offsetAt(ms);
}

/** Whether the clocks show the time of this instant twice, because they are put back. */
export function isRepeated(ms) {
  const DAY = 86_400_000;
  const shift = offsetAt(ms - DAY) - offsetAt(ms + DAY);
  return shift > 0 && [ms - shift, ms + shift].some((other) => wallClock(other) === wallClock(ms));
}
