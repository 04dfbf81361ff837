import { assert } from "../support/assert.ts";
import { serviceLog } from "./logs.ts";
import { browserTest, drag, param, shows } from "./page.ts";

const LOG = "?c=app:line&range=all";

for (const packed of [false, true]) {
  const kind = packed ? "a packed" : "an ordinary";

  browserTest(`a drag across a spike or a tail says what is different there, in ${kind} log`, async (context) => {
    const { connection, open } = context;
    await serviceLog(connection, { packed });
    const page = await open(`${LOG}&card=duration(took)`);
    await shows(page, "#total", "1,200");
    await drag(page, "#plot", 0.52, 0.61);
    await shows(page, "#contrast h2", /^What is different in 2024-03-14 09:/);
    await shows(page, "#contrast ol", /level ERROR\s+\d\d(\.\d)?%\s+0%/);
    await page.locator("#contrast a", { hasText: "/orders/:id/pay" }).click();
    await shows(page, "#total", "60");
    await shows(page, "#filter", 'route(url):"/orders/:id/pay"');

    const tail = await open(`${LOG}&card=duration(took)`);
    await shows(tail, ".marks", /p99/);
    await drag(tail, ".bins", 0.55, 0.999);
    await shows(tail, "#contrast .captions", /of these 60\s+of the other 1,140/);
    await shows(tail, "#contrast ol", /host api-3\s+100%\s+14\.\d%/);
    const widths = await tail.locator('#contrast [data-key="host:api-3"] .share')
      .evaluateAll((bars) => bars.map((bar) => parseFloat(getComputedStyle(bar, "::before").width)));
    assert.equal(Math.round(widths[0] / widths[1]), 7);
    await tail.reload();
    await tail.getByLabel("Close the comparison").click();
    await tail.locator("#contrast").waitFor({ state: "hidden" });
    await shows(tail, "#total", "60");
  });

  browserTest(`${kind} log has cards of computed fields, rates, and a note on skipped values`, async (context) => {
    const { connection, open } = context;
    await serviceLog(connection, { packed });
    const page = await open(LOG);
    await shows(page, "#tops .card", /^Kinds of message.*User <\*> signed in\s+1,140\s+Payment <\*> of.*\s60$/s);
    await page.selectOption("#add-card", "route(url)");
    await page.selectOption("#measure", "share(severity(level):error, severity(level):fatal)");
    await shows(page, "#overall", "5%");
    await shows(page, '.top[data-key="route(url)"] li', /^\/orders\/:id\/pay\s+60\s+100%/);
    await page.locator(".kinds .choose").first().click();
    await shows(page, "#total", "60");
    await page.click("#items tbody tr");
    await shows(page, "#item", /Payment 718/);
    await page.keyboard.press("Escape");

    async function typeOther(menu, text) {
      await page.selectOption(menu, { label: "Other…" });
      await page.fill("#other input", text);
      await page.keyboard.press("Enter");
    }
    await typeOther("#split", "bin(n)");
    await shows(page, '#other [role="alert"]', /bin needs a width/);
    await page.fill("#other input", "bin(n, 100)");
    await page.keyboard.press("Enter");
    await shows(page, "#legend", /^600\s+700$/);
    await typeOther("#add-card", "n / 2");
    await shows(page, '.spread[data-key="n / 2"]', /p50 330/);
    await typeOther("#measure", "max(took)");
    await shows(page, "#notes", /^Skipped 60 values of took that are not numbers, such as "\ds".*duration\(took\)/);
    assert.equal(param(page, "measure"), "max(took)");
    await page.fill("#terms", "took:>2s");
    await page.press("#terms", "Enter");
    await shows(page, "#notes", /compares text.*use duration\(took\):>2s/);
  });
}
