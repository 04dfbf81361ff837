import { chromium, type Page } from "playwright-core";
import { Collection, connect } from "../../mod.ts";
import { findChromium } from "../../tasks/setup.ts";
import { startDashboard } from "../cli/dashboard.ts";
import { assert } from "../support/assert.ts";
import { startRedis, until } from "../support/redis.ts";

const QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);

/** A test with an empty Redis, `rh web` and a browser. An exception or a breach of the policy on the page fails it. */
export function browserTest(name: string, body: (context) => Promise<void>, program?: () => Promise<string[]>): void {
  Deno.test({ name, sanitizeOps: false, sanitizeResources: false }, async () => {
    await using redis = await startRedis();
    await using connection = await connect(redis.url);
    await using web = await startDashboard(`${redis.url}?retry_timeout=0.5`, undefined, await program?.());
    await using browser = await chromium.launch({ executablePath: findChromium(), args: [...QUIET, "--no-first-run"] });
    const faults = [];

    async function open(address = "", options = {}): Promise<Page> {
      const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, timezoneId: "UTC", ...options });
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("console", (line) => /Content Security|Trusted/.test(line.text()) && faults.push(line.text()));
      page.on("request", (request) => request.url().startsWith(web.url.origin) || faults.push(request.url()));
      await page.goto(new URL(address, web.url).href);
      return page;
    }
    await body({ redis, connection, web, open });
    assert.deepEqual(faults, []);
  });
}

/** Waits until the element's visible text is `expected`, or matches it. */
export async function shows(page: Page, selector: string, expected: string | RegExp): Promise<void> {
  await until(`${selector} shows ${expected}`, async () => {
    const text = await page.locator(selector).filter({ visible: true }).first().innerText({ timeout: 5000 });
    if (typeof expected === "string") assert.equal(text, expected);
    else assert.match(text, expected);
    return true;
  }).catch(async (error) => {
    throw new Error(`${error.message}. ${page.url()} says:\n${await page.innerText("body")}`, { cause: error.cause });
  });
}

/** One parameter of the page's address. */
export const param = (page: Page, name: string) => new URL(page.url()).searchParams.get(name);

/** Request number `n`: every tenth fails, and half are for the API. */
export function request(n: number) {
  const [status, host] = [n % 10 === 0 ? 500 : 200, n % 4 < 2 ? "api.example.com" : "www.example.com"];
  return { request_id: `req-${n}`, status, method: "GET", host, uri: `/${n % 9}`, ms: n / 4, headers: { n } };
}

/** 600 requests like the demo's, one every 3 seconds up to `end`. */
export async function requests(connection, end = Date.now()): Promise<Collection> {
  const definition = { uniqueField: "request_id", indexFields: "status, method, host, uri", jsonFields: "headers" };
  const log = new Collection("demo", "request", { ...definition, connection });
  const items = Array.from({ length: 600 }, (_, n) => request(n));
  await log.addMany(items, { ts: ({ headers }) => new Date(end - (600 - headers.n) * 3000) });
  return log;
}

/** Drags across an element, between two shares of its width. */
export async function drag(page, selector, from, to) {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  await page.mouse.move(x + from * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + height / 2, { steps: 3 });
  await page.mouse.up();
}
