import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { browserTest, request, requests, shows } from "./page.ts";

const FIRST_ROW = "#items tbody tr";
const headings = (page) => page.locator("#items th").allInnerTexts();

browserTest("a wide log shows its message and its time once, and columns can be chosen", async (context) => {
  const { connection, open } = context;
  const others = Object.fromEntries([..."abcdefghijklz"].map((name) => [name, name]));
  const times = { at: "2024-03-14T09:30:00Z", access: "14/Mar/2024:10:30:00 +0100", as_syslog: "Mar 14 04:30:00" };
  const line = { ...others, ...times, level: "warn", message: "disk full", user: { id: 7 } };
  await new Collection("app", "line", { connection }).add(line, { ts: new Date(line.at) });
  const page = await open("?c=app:line&range=all&filter=z:z");
  await shows(page, FIRST_ROW, /warn\s+disk full\s+z\s+a\s+b/);
  assert.deepEqual((await headings(page)).filter((name) => name in times), []);

  await page.getByText("Columns", { exact: true }).click();
  await page.locator("#columns").getByLabel("level").uncheck();
  await page.locator("#columns").getByLabel("user.id").check();
  await shows(page, FIRST_ROW, /:00\s+disk full.*\s7$/s);
  await page.reload();
  await shows(page, FIRST_ROW, /:00\s+disk full.*\s7$/s);
  await page.getByText("Columns", { exact: true }).click();
  await page.getByText("Usual columns").click();
  await shows(page, FIRST_ROW, /warn\s+disk full/);
});

browserTest("while paused, pages, filters and the download leave out later items", async ({ connection, open }) => {
  const log = await requests(connection);
  const page = await open();
  await shows(page, FIRST_ROW, /req-599/);
  await shows(page, '.top[data-key="status"]', /500/);
  await page.click("#live");
  await shows(page, "#about", /^as of \d\d:/);
  for (let n = 600; n < 605; n++) await log.add(request(n));
  await page.getByText("Older").click();
  await shows(page, FIRST_ROW, /req-579/);
  await page.getByText("Newer").click();
  await shows(page, FIRST_ROW, /req-599/);
  await page.click('.choose[title="status:500"]');
  await shows(page, "#total", "60");
  await page.getByTitle("Sort by ms").click();
  await shows(page, FIRST_ROW, /req-590/);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("CSV").click()]);
  assert.equal((await Deno.readTextFile(await download.path())).trimEnd().split("\n").length, 61);
  await page.click("#live");
  await shows(page, FIRST_ROW, /req-600/);
});

browserTest("the table goes on after an item is closed, and a shared page leads back", async ({ connection, open }) => {
  const log = await requests(connection);
  const page = await open();
  await page.click(FIRST_ROW + " a");
  await shows(page, "#item", /req-599/);
  await page.keyboard.press("Escape");
  await log.add(request(600));
  await shows(page, FIRST_ROW, /req-600/);

  for (const first of [/req-580/, /req-560/, /req-540/]) {
    await page.getByText("Older").click();
    await shows(page, FIRST_ROW, first);
  }
  await log.add(request(601));
  const shared = await open(page.url());
  await shows(shared, "#items", /61–80.*?req-540/s);
  await shared.getByText("Newer").click();
  await shows(shared, "#items nav", /^41–60/);
  await shows(shared, FIRST_ROW, /req-560/);
});

browserTest("while Redis is down every part says so, and a click does not pause", async (context) => {
  const { redis, connection, open } = context;
  const log = await requests(connection);
  await redis.call("SAVE");
  const page = await open();
  await shows(page, FIRST_ROW, /req-599/);
  await redis.kill();
  await shows(page, "#live", "Disconnected");
  await shows(page, "#about", /^as of \d\d:/);
  await page.click("#live");
  await page.getByText("CSV").click();
  await shows(page, "#csv-error", /^Nothing was downloaded\. \w+/);
  await page.click(FIRST_ROW);
  await shows(page, "#item", /Redis is not answering/);
  await redis.restart();
  await shows(page, "#item", /req-599/);
  await page.keyboard.press("Escape");
  await log.add(request(600));
  await shows(page, "#total", "601");

  await shows(page, "#live", /^Live/);
  await page.click("#live");
  await redis.kill();
  await page.click('.choose[title="status:200"]');
  await shows(page, "#live", "Disconnected");
  await redis.restart();
  await shows(page, "#total", "540");
  await shows(page, "#live", "Paused");
});
