import { bucketStarts } from "../../lib/time/buckets.ts";
import { assert } from "../support/assert.ts";

const HOUR = 3_600_000;

/** The starts of the buckets from one instant to another, as days and times on the zone's clocks. */
function clocks(from, to, hours, timeZone) {
  return bucketStarts(Date.parse(from) * 1000, Date.parse(to) * 1000, hours * HOUR, timeZone)
    .map((start) => new Date(start / 1000).toLocaleString("sv", { timeZone }).slice(8, 16));
}

Deno.test("buckets of several hours start at the same clock times after a change of clocks", () => {
  const paris = (from, to, hours) => clocks(from, to, hours, "Europe/Paris");
  assert.deepEqual(paris("2024-03-30T18:00Z", "2024-03-31T11:00Z", 6), [
    "30 18:00",
    "31 00:00",
    "31 06:00",
    "31 12:00",
  ]);
  assert.deepEqual(paris("2024-10-27T04:30Z", "2024-10-27T11:00Z", 6), ["27 00:00", "27 06:00", "27 12:00"]);
  assert.deepEqual(paris("2024-03-30T23:00Z", "2024-03-31T02:00Z", 2), ["31 00:00", "31 03:00", "31 04:00"]);
  assert.deepEqual(paris("2024-10-27T00:00Z", "2024-10-27T02:00Z", 1), ["27 02:00", "27 02:00", "27 03:00"]);
});

Deno.test("a day that the clocks skip has no buckets", () => {
  assert.deepEqual(
    clocks("2011-12-29T23:00Z", "2011-12-31T10:00Z", 12, "Pacific/Apia"),
    ["29 12:00", "31 00:00", "31 12:00", "01 00:00"],
  );
});
