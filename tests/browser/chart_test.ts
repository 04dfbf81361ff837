import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { browserTest, param, shows } from "./page.ts";

const HOUR = 3_600_000;

/** One item an hour, from the first of January 2001 to the end of March, in UTC. */
async function quarter(connection) {
  const log = new Collection("app", "reading", { connection });
  const items = Array.from({ length: 90 * 24 }, (_, n) => ({ n }));
  await log.addMany(items, { ts: ({ n }) => new Date(Date.parse("2001-01-01T00:00Z") + n * HOUR) });
}

async function press(page, ...keys) {
  await page.focus("#plot");
  for (const key of keys) await page.keyboard.press(key);
}

browserTest("dates can be typed, in a zone that the address keeps", async ({ connection, open }) => {
  await quarter(connection);
  const page = await open("?c=app:reading&range=all&measure=avg(n)");
  await shows(page, "#period", /^2001-01-01 – 2001-03-31 · UTC · per day/);
  await page.getByText("Dates…").click();
  await page.getByLabel("From").fill("2001-02-30");
  await page.keyboard.press("Enter");
  await shows(page, "#dates-error", /"2001-02-30" is not a real date/);
  await page.getByLabel("From").fill("2001-02");
  await page.locator('[name="end"]').fill("2001-02");
  await page.selectOption('[name="tz"]', "Asia/Tokyo");
  await page.getByText("Apply").click();
  await shows(page, "#total", String(28 * 24));
  assert.deepEqual([param(page, "from"), param(page, "to")], ["2001-01-31T15:00:00Z", "2001-02-28T15:00:00Z"]);

  await page.reload();
  await shows(page, "#period", /^2001-02-01 – 2001-02-28 · Asia\/Tokyo/);
  await shows(page, "#items tbody tr", /^2001-02-28 23:00:00/);
  await page.getByText("Dates…").click();
  assert.equal(await page.inputValue('[name="end"]'), "2001-02-28");
  await page.selectOption('[name="tz"]', "UTC");
  await page.getByText("Apply").click();
  await shows(page, "#items tbody tr", /^2001-02-28 14:00:00/);
});

browserTest("a bar ends where the zoom does, and bars follow a change of clocks", async ({ connection, open }) => {
  await quarter(connection);
  const page = await open("?c=app:reading&range=all&tz=Europe/Paris&from=2001-03-10T03:00Z&to=2001-03-30T13:00Z");
  await shows(page, "#total", "490");
  await press(page, "Home");
  await shows(page, "#tip", /^2 items\s+2001-03-10 04:00 – 06:00/);
  await press(page, "End", "ArrowLeft");
  await shows(page, "#tip", /^6 items\s+2001-03-30 06:00 – 12:00/);
  await press(page, "End", "Enter");
  await shows(page, "#total", "3");
  assert.equal(param(page, "to"), "2001-03-30T13:00:00Z");

  const autumn = await open("?c=app:reading&range=all&tz=Europe/Paris&from=2001-10-28T00:00Z&to=2001-10-28T01:00Z");
  await shows(autumn, "#zoom", /02:00 \+02:00 – 02:00 \+01:00/);
});

browserTest("a lone point is a dot, colours last, and older items are mentioned", async ({ connection, open }) => {
  const log = new Collection("app", "call", { connection });
  const minutesAgo = (minutes) => ({ ts: () => new Date(Date.now() - minutes * 60_000) });
  await log.addMany(Array(20).fill({ host: "a", ms: 1 }), minutesAgo(600));
  await log.addMany([{ host: "a", ms: 9 }, { host: "b", ms: 5 }], minutesAgo(30));
  const page = await open("?c=app:call&measure=max(ms)&split=host");
  await shows(page, "#older", "20 of 22 items are older than this range. Show all time");
  await shows(page, "#legend", /^a\s+b$/);
  const dots = await page.locator("#plot circle").evaluateAll((all) => all.map((dot) => dot.getBBox().width));
  assert.deepEqual(dots, [7, 7]);

  await log.add({ host: "c", ms: 50 });
  const colours = async () => {
    await shows(page, "#legend", /^c\s+a\s+b$/);
    return await page.locator("#legend a").evaluateAll((all) => all.map(({ className }) => className));
  };
  const before = await colours();
  await page.reload();
  assert.deepEqual([await colours(), new Set(before).size], [before, 3]);
});
