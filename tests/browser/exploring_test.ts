import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { until } from "../support/redis.ts";
import { browserTest, param, request, requests, shows } from "./page.ts";

const OLD = Date.parse("2001-03-01T12:30:00Z");
const FIRST_ROW = "#items tbody tr";
const bar = (page, field, text) => page.locator(`.top[data-key="${field}"] .choose`, { hasText: text });

browserTest("every panel follows a live writer, and later pages stay still", async ({ connection, open }) => {
  const log = await requests(connection);
  const page = await open();
  await shows(page, "#total", "600");
  assert.deepEqual([param(page, "c"), param(page, "range")], ["demo:request", "1h"]);
  await page.fill("#terms", "half typed");
  for (let n = 600; n < 610; n++) await log.add(request(n));
  await shows(page, "#total", "610");
  await shows(page, "#collections", /610 items/);
  await shows(page, '.top[data-key="status"]', /200\s+549\s+500\s+61/);
  await shows(page, FIRST_ROW, /req-609/);
  assert.equal(await page.inputValue("#terms"), "half typed");

  await page.getByText("Older").click();
  await shows(page, FIRST_ROW, /req-589/);
  await log.add(request(610));
  await page.reload();
  await shows(page, "#total", "611");
  await shows(page, FIRST_ROW, /req-589/);
  await page.getByText("Newer").click();
  await shows(page, FIRST_ROW, /req-610/);
});

browserTest("clicks filter, a drag zooms, and the address carries the view", async ({ connection, open }) => {
  await requests(connection, OLD);
  const page = await open("?c=demo:request");
  await shows(page, "#ranges [aria-current]", "All time");
  await bar(page, "status", "500").click();
  await shows(page, "#total", "60");
  await bar(page, "host", "api").click();
  await shows(page, "#total", "30");
  await shows(page, "#filter", /^status:500\s+host:api.example.com$/);

  const centre = async (n) => {
    const { x, y, width } = await page.locator("#plot .bar").nth(n).boundingBox();
    return [x + width / 2, y - 1];
  };
  await page.mouse.move(...await centre(20));
  await page.mouse.down();
  await page.mouse.move(...await centre(59), { steps: 3 });
  await shows(page, "#tip", /10 items\s+2001-03-01 12:05 – 12:15/);
  await page.mouse.up();
  await shows(page, "#total", "10");
  assert.deepEqual([param(page, "from"), param(page, "to")], ["2001-03-01T12:05:00Z", "2001-03-01T12:15:00Z"]);

  const shared = await open(page.url(), { timezoneId: "Asia/Kolkata" });
  await shows(shared, "#total", "10");
  await shows(shared, "#zoom", /17:35 – 17:45/);
  await page.goBack();
  await shows(page, "#total", "30");
  await bar(page, "status", "500").click();
  await shows(page, "#total", "300");
  await bar(page, "status", "500").hover();
  await page.getByLabel("Leave out status:500").click();
  await shows(page, "#total", "270");
});

browserTest("the keyboard alone filters, zooms and opens an item with its history", async ({ connection, open }) => {
  const log = await requests(connection, OLD);
  await log.update("req-590", { ms: 7 });
  const page = await open("?c=demo:request&range=all&from=2001-03-01T12:00Z&to=2001-03-01T12:30Z");
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const tabTo = (selector) =>
    until(`Tab reaches ${selector}`, async () => await press("Tab") ?? await page.locator(`${selector}:focus`).count());
  await shows(page, "#total", "599");
  await press("/", ..."status:500", "Enter");
  await shows(page, "#total", "59");
  await tabTo("#plot");
  await press("Home", ...Array(7).fill("Shift+ArrowRight"), "Enter");
  await shows(page, "#total", "4");
  await tabTo('.choose[title^="host:"]');
  await press("Enter");
  await shows(page, "#total", "2");
  assert.equal(await page.locator(".choose[aria-current]:focus").count(), 1);

  await page.goto(new URL("?c=demo:request&range=all", page.url()).href);
  await shows(page, FIRST_ROW, /req-590/);
  await tabTo("a.open");
  await press("Enter");
  await shows(page, "#item", /demo:request:591.*headers\s+\{ n: 590 \}.*1 change\s+ms\s+was 147\.5, later 7/is);
  await log.update("req-590", { status: 200 });
  await shows(page, "#item", /2 changes\s+status\s+was 500, later 200/i);
  await log.delete("req-590");
  await shows(page, "#item", /may have been deleted/);
  await press("Escape");
  await page.locator("#item").waitFor({ state: "hidden" });
  assert.equal(param(page, "item"), null);
});

browserTest("stored text stays text, and any value filters on click", async ({ connection, open }) => {
  const markup = '<img src=x onerror="document.title=1">';
  const values = [
    markup,
    'a, "b"; c|d',
    "!x",
    ">=5",
    "back\\",
    "",
    " a ",
    "a\r\nb",
    "null",
    null,
    "007",
    7,
    true,
    "&q=%",
  ];
  const field = '<b>a:"b"';
  const odd = new Collection("odd", "<i>name", { indexFields: [field], connection });
  // Each value has a count of its own.
  await odd.addMany(values.flatMap((value, i) => Array(i + 1).fill({ [field]: value, note: markup })));
  const page = await open();
  await page.getByText(`All ${values.length}`).click();
  const all = String(values.length * (values.length + 1) / 2);
  for (let count = 1; count <= values.length; count++) {
    const link = page.locator(".choose").nth(values.length - count);
    await link.click();
    await shows(page, "#total", String(count));
    await link.click();
    await shows(page, "#total", all);
  }
  await shows(page, ".top li:last-child .value", markup);
  await page.click(FIRST_ROW);
  await shows(page, "#item", /<img src=x onerror=/);
  assert.equal(await page.locator(":is(main, nav, dialog) :is(img, i)").count(), 0);
  assert.equal(await page.title(), "odd:<i>name · redis-helper");
});
