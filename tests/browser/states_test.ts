import { Collection } from "../../mod.ts";
import { startDashboard } from "../cli/dashboard.ts";
import { RH } from "../cli/rh.ts";
import { assert } from "../support/assert.ts";
import { until } from "../support/redis.ts";
import { browserTest, request, requests, shows } from "./page.ts";

browserTest("empty states and mistakes say what to do", async ({ connection, open }) => {
  const page = await open();
  await shows(page, "#welcome", /No collections yet.*rh import/s);
  const jobs = new Collection("app", "job", { indexFields: "queue", connection });
  await jobs.size();
  await shows(page, "#nothing", /is empty.*rh add app:job/s);
  await jobs.add({ queue: "mail" }, { ts: new Date("2001-01-01") });
  await shows(page, "#nothing", /No items changed in this time range/);
  await page.getByText("Show all time").click();
  await shows(page, "#total", "1");

  const search = async (terms) => await page.fill("#terms", terms) ?? await page.press("#terms", "Enter");
  await search("size:5");
  await shows(page, "#nothing", /No item has the field "size".*queue/);
  await search('queue:"mail');
  await shows(page, "#total", "1");
  await search("queue:post");
  await shows(page, "#nothing", /No items match these terms/);
  assert.equal(await page.locator("#terms-error").isVisible(), false);

  await shows(await open('?c=app:job&range=all&filter=queue:"mail'), "#terms-error", /quote that is not closed/);
  await shows(await open("?c=app:job&range=soon"), "#problem", /"range" should be.*Start afresh/s);
  await jobs.clearKeyspace();
  await shows(page, "#welcome", /There is no collection app:job/);
});

browserTest("a lost server is named, and the page comes back by itself", async ({ redis, connection, web, open }) => {
  const log = await requests(connection);
  await redis.call("SAVE");
  const page = await open();
  await shows(page, "#total", "600");
  await redis.kill();
  await shows(page, "#problem", /Redis is not answering.*rh server start/s);
  await redis.restart();
  await log.add(request(600));
  await shows(page, "#total", "601");

  await web.stop();
  await shows(page, "#problem", /server is not answering.*rh web/s);
  await shows(page, "#live", "Disconnected");
  await using _again = await startDashboard(redis.url, ["--port", web.url.port]);
  await shows(page, "#live", /^Live/);
  await page.locator("#problem").waitFor({ state: "hidden" });
});

browserTest(
  "an unchanged collection is not queried again, nor any when paused or hidden",
  async ({ connection, open }) => {
    const log = await requests(connection);
    const page = await open("?c=demo:request&range=all");
    await page.clock.install({ time: 0 });
    await page.reload();
    await shows(page, '.top[data-key="uri"]', /67/);
    await shows(page, "#total", "600");
    await shows(page, "#items", /req-599/);
    await page.locator('#tops[aria-busy="false"]').waitFor();
    await page.evaluate(() => {
      const send = fetch;
      globalThis.asked = new Set();
      globalThis.fetch = (url, options) => asked.add(url.split(/[/?]/)[1]) && send(url, options);
    });
    const askedInAMinute = async () => {
      await page.evaluate(() => asked.clear());
      for (let i = 0; i < 6; i++) await page.clock.runFor(10_000);
      return await page.evaluate(() => [...asked]);
    };
    assert.deepEqual(await askedInAMinute(), ["collections"]);

    await page.click("#live");
    await log.add(request(600));
    assert.deepEqual(await askedInAMinute(), []);
    await page.evaluate(() => Object.defineProperty(document, "hidden", { value: true, configurable: true }));
    await page.click("#live");
    assert.deepEqual(await askedInAMinute(), []);
    await page.evaluate(() => delete document.hidden);
    await shows(page, "#total", "601");
  },
);

browserTest("the page follows the colour scheme and fits a narrow window", async ({ connection, open }) => {
  await (await requests(connection)).add({ ...request(600), uri: "/long".repeat(200) });
  const brightness = [];
  for (const colorScheme of ["light", "dark"]) {
    const page = await open("?c=demo:request&q=status:500&range=1h", {
      colorScheme,
      viewport: { width: 320, height: 700 },
    });
    await shows(page, "#items", /req-600/);
    await shows(page, '.top[data-key="uri"]', /\d/);
    await until("the bars are drawn", () => page.locator("#plot .bar").count());
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    brightness.push(await page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0])));
  }
  assert.ok(brightness[0] > 200 && brightness[1] < 50, String(brightness));
});

let folder;
async function bundled() {
  folder = await Deno.makeTempDir({ prefix: "rh-bundle-" });
  const args = ["bundle", "--quiet", "--output", `${folder}/rh.js`, RH.at(-1)];
  assert.ok((await new Deno.Command(RH[0], { args, stderr: "inherit" }).output()).success);
  return [...RH.slice(0, -1), `${folder}/rh.js`];
}

browserTest("the page works from a bundle in an empty folder", async ({ connection, open }) => {
  await Deno.remove(folder, { recursive: true });
  await requests(connection);
  await shows(await open(), "#total", "600");
}, bundled);
