import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { browserTest, drag, param, request, requests, shows } from "./page.ts";

const OLD = Date.parse("2001-03-01T12:30:00Z");
const FIRST_ROW = "#items tbody tr";

browserTest("three clicks tell what got slow and where, without any index", async ({ connection, open }) => {
  const log = new Collection("app", "call", { shards: 2, connection });
  const calls = Array.from({ length: 1200 }, (_, n) => {
    const [route, zone] = [["/a", "/b", "/c"][n % 3], n % 2 ? "east" : "west"];
    return { id: n, route, zone, ms: n >= 600 && n < 900 && route === "/b" && zone === "east" ? 900 : 10 + n % 41 };
  });
  await log.addMany(calls, { ts: ({ id }) => new Date(OLD + id * 3000) });
  const page = await open();
  await page.locator('.spread[data-key="ms"] a', { hasText: "p99" }).click();
  await shows(page, "#overall", "900");
  await shows(page, '.top[data-key="route"] li', /^\/b\s+400\s+900/);
  await page.locator('.top[data-key="route"] .choose').first().click();
  await page.getByTitle("Split the chart by zone").click();
  await shows(page, "#legend", /^east\s+west$/);

  const shared = await open(page.url());
  await shows(shared, "#total", "400");
  await shows(shared, '.top[data-key="zone"]', /east\s+200\s+900\s+west\s+200\s+50/);
  assert.deepEqual([await shared.inputValue("#measure"), await shared.inputValue("#split")], ["p99(ms)", "zone"]);
  assert.equal(await shared.locator("#plot .line").count(), 2);

  await shared.selectOption("#measure", "");
  await drag(shared, ".bins", 0.6, 0.999);
  await shows(shared, "#total", "50");
  assert.match(param(shared, "filter"), /^route:\/b, ms:>=\d+$/);
  await shows(shared, "#legend", "east");
  await shared.getByText("Any value").click();
  await shows(shared, "#total", "400");

  await shared.getByLabel("Remove the card of zone").click();
  await shared.selectOption("#add-card", "id");
  await shared.reload();
  await shows(shared, '.top[data-key="id"]', /Top 50/);
  assert.deepEqual(await shared.locator("#tops h2").allInnerTexts(), ["ms", "route", "id"]);
});

browserTest("the box completes, and the table sorts, pages and downloads", async ({ connection, open }) => {
  const log = await requests(connection, OLD);
  const page = await open();
  await shows(page, '.top[data-key="host"]', /300/);
  await page.keyboard.type("/hos");
  await shows(page, "#offers", /^host\s*$/);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Tab");
  await page.keyboard.type("ww");
  await shows(page, "#offers", /^www.example.com\s+300$/);
  await page.click("#offers li");
  await shows(page, "#total", "300");
  await page.keyboard.type(", headers.n:<400");
  await page.keyboard.press("Enter");
  await shows(page, "#total", "200");

  await page.getByTitle("Sort by ms").click();
  await shows(page, FIRST_ROW, /req-399/);
  for (const first of [/req-359/, /req-319/]) {
    await page.getByText("Next").click();
    await shows(page, FIRST_ROW, first);
  }
  await log.delete("req-399");
  await page.reload();
  await shows(page, "#items", /41–60.*req-319/s);
  await page.getByText("Previous").click();
  await shows(page, FIRST_ROW, /req-359/);
  await page.getByTitle("Sort by ms").click();
  await shows(page, FIRST_ROW, /req-2\s/);

  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("CSV").click()]);
  const lines = (await Deno.readTextFile(await download.path())).trimEnd().split("\n");
  assert.deepEqual([download.suggestedFilename(), lines.length], ["demo-request.csv", 200]);
  assert.match(lines[1], /,req-2,/);
});

browserTest("an address with terms and a page number shows what it always did", async ({ connection, open }) => {
  const log = await requests(connection, OLD);
  await log.add({ ...request(600), uri: "/*" });
  await shows(await open("?c=demo:request&q=uri:/*&range=all"), "#total", "1");
  const page = await open("?c=demo:request&q=method:GET&range=all&page=3&asof=2001-03-01T12:29:57.000000Z");
  await shows(page, "#items", /41–60.*?req-559/s);
  await page.getByText("Older").click();
  await shows(page, FIRST_ROW, /req-539/);
});

browserTest("an item shows when it expires, and then leaves the page", async ({ connection, open }) => {
  const sessions = new Collection("app", "session", { ttl: "2:hour", connection });
  const [id] = [await sessions.add({ user: "a" }), await sessions.add({ user: "b" })];
  const page = await open(`?c=app:session&range=all&item=${id}`);
  await shows(page, "#expires", /^Expires \d{4}-.*, in 2 hours$/);
  await sessions.update(id, {}, { ttl: "5:hour" });
  await shows(page, "#expires", /in 5 hours$/);
  await sessions.update(id, {}, { ttl: new Date(Date.now() + 500) });
  await shows(page, "#item", /or expired/);
  await shows(page, "#total", "1");
});

browserTest("a query that is kept waiting shows how far its first read is", async ({ connection, open }) => {
  await requests(connection, OLD);
  const page = await open();
  await shows(page, "#total", "600");
  const read = Promise.withResolvers();
  await page.route("**/api/chart?*", (route) => read.promise.then(() => route.continue()));
  await page.route("**/api/progress?*", async (route) => {
    await route.fulfill({ response: await route.fetch(), json: { done: 250, total: 1000 } });
  });
  await page.selectOption("#measure", "max(ms)");
  await shows(page, "#progress", /first time: 25%/);
  read.resolve();
  await shows(page, "#overall", "150");
  await page.locator("#progress progress").waitFor({ state: "detached" });
});
