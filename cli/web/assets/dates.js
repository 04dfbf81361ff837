/** The form in which a range of dates is typed and the time zone chosen. */
import { ask } from "./api.js";
import { byId, h, render } from "./dom.js";
import { dateAndTime, DAY, MINUTE, prose, SECOND } from "./format.js";
import { currentView, go, linkTo, zoomLink } from "./view.js";
import { OWN_ZONE, wallClock, zone } from "./zone.js";

const form = byId("dates");
const { start, end, tz } = form.elements;

/** The zoom as it would be typed. An end that is a date takes in that day. */
function asTyped(from, to) {
  const step = [DAY, MINUTE, SECOND].find((size) => wallClock(from) % size === 0 && wallClock(to) % size === 0) ?? 1;
  if (step === DAY) return [from, to - 1].map((ms) => dateAndTime(ms)[0]);
  return [from, to].map((ms) => dateAndTime(ms, step).join(" "));
}

/** The texts that the form opened with. While they are unchanged, another zone shows the same stretch of time. */
let opening;

function fill() {
  const [from, to] = [currentView().from, currentView().to].map(Date.parse);
  [start.value, end.value] = opening = from < to ? asTyped(from, to) : ["", ""];
  const zones = new Set([OWN_ZONE, "UTC", zone(), ...Intl.supportedValuesOf("timeZone")]);
  render(tz, [...zones].map((name) => h("option", {}, name)));
  tz.value = zone();
  render(byId("dates-error"));
}

async function apply() {
  const changes = { tz: tz.value === OWN_ZONE ? null : tz.value };
  if (start.value === opening[0] && end.value === opening[1]) return go(linkTo(changes));
  if (!start.value && !end.value) return go(linkTo({ ...changes, from: null, to: null }));
  const typed = { start: start.value, end: end.value, tz: tz.value };
  const { from, to } = await ask("dates", typed);
  go(zoomLink(from, to, changes));
}

form.addEventListener("beforetoggle", ({ newState }) => newState === "open" && fill());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  apply().then(() => form.hidePopover(), (error) => render(byId("dates-error"), prose(error.message)));
});
