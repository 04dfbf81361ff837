import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { browserTest, param, requests, shows } from "./page.ts";

const OLD = Date.parse("2001-03-01T12:30:00Z");
const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };

browserTest("a card and a split rank all values, and rare ones can be set aside", async ({ connection, open }) => {
  const flights = new Collection("air", "flight", { connection });
  const busy = Array.from({ length: 720 }, (_, n) => ({ origin: `A${n % 60}`, delay: n % 60 }));
  await flights.addMany([...busy, { origin: "BMI", delay: 254 }, { origin: "ERI", delay: -9 }]);
  const page = await open("?c=air:flight&range=all&card=origin&measure=avg(delay)&split=origin");
  await shows(page, ".top li", /^BMI\s+1\s+254/);
  await shows(page, "#legend", /^BMI\s+A59/);
  await page.locator(".thresholds").getByText("10+").click();
  await shows(page, ".top li", /^A59\s+12\s+59/);
  await shows(page, "#legend", /^A59/);
  await page.reload();
  await shows(page, ".thresholds [aria-current]", "10+");
  await page.locator(".thresholds").getByText("any").click();
  await page.selectOption("#measure", "min(delay)");
  await shows(page, "#overall", "-9");
  await shows(page, ".top li", /^ERI\s+1\s+-9/);
});

browserTest("large numbers that are close can be told apart", async ({ connection, open }) => {
  const meter = new Collection("app", "meter", { connection });
  const readings = Array.from({ length: 501 }, (_, n) => ({ n, total: 1e9 + 10 * n, site: `s${n % 3}` }));
  await meter.addMany(readings, { ts: ({ n }) => new Date(OLD + n * 1000) });
  const page = await open("?c=app:meter&range=all&card=total&card=site&measure=max(total)");
  await shows(page, "#overall", "1,000,005,000");
  await shows(page, ".marks", /p50 1,000,002,500\s+p95 1,000,004,750/);
  await shows(page, ".top ol", /1,000,005,000.*1,000,004,990.*1,000,004,980/s);
  for (const labels of [".bins small", '#plot text[text-anchor="end"]']) {
    const texts = await page.locator(labels).allTextContents();
    assert.ok(texts.length > 1 && new Set(texts).size === texts.length, String(texts));
  }
});

browserTest("the keyboard adds one card, removes cards and leaves a value out", async ({ connection, open }) => {
  await requests(connection, OLD);
  const page = await open("?c=demo:request&range=all&card=status&card=host");
  await shows(page, '.top[data-key="host"]', /300/);
  await page.locator('.choose[title="status:500"]').focus();
  await page.keyboard.press("Tab");
  assert.equal(await page.locator(".exclude:focus").evaluate((link) => getComputedStyle(link).opacity), "1");
  await page.keyboard.press("Enter");
  await shows(page, "#total", "540");

  await page.getByLabel("Remove the card of status").press("Enter");
  assert.equal(await page.locator(":focus").getAttribute("aria-label"), "Remove the card of host");
  await page.keyboard.press("Enter");
  assert.equal(await page.locator(":focus").getAttribute("id"), "add-card");

  for (let press = 0; press < 3; press++) await page.keyboard.press("ArrowDown");
  assert.equal(await page.locator("#tops .card").count(), 0);
  await page.keyboard.press("Enter");
  await page.locator("#tops .card").waitFor();
  assert.equal(await page.locator("#tops .card").count(), 1);
});

browserTest("on a phone a value can be left out, and a first tap only shows a bar", async ({ connection, open }) => {
  await requests(connection, OLD);
  const page = await open("?c=demo:request&range=all&card=status", PHONE);
  const leaveOut = page.getByLabel("Leave out status:500");
  assert.equal(await leaveOut.evaluate((link) => getComputedStyle(link).opacity), "1");
  await leaveOut.tap();
  await shows(page, "#total", "540");
  await page.tap("#plot");
  await shows(page, "#tip", /^9 items/);
  assert.equal(param(page, "from"), null);
  await page.tap("#plot");
  await shows(page, "#total", "9");
});
