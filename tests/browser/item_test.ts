import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { until } from "../support/redis.ts";
import { browserTest, shows } from "./page.ts";

browserTest("a stack trace is shown whole, as lines, and can be copied", async ({ connection, open }) => {
  const frames = Array.from({ length: 300 }, (_, n) => `\tat com.example.shop.Checkout.step${n}(Checkout.java:${n})`);
  const stack = ["java.lang.IllegalStateException: no", ...frames, "Caused by: java.io.IOException: full"].join("\n");
  const id = await new Collection("app", "line", { connection }).add({ level: "error", stack });
  const page = await open(`?c=app:line&range=all&item=${id}`, { permissions: ["clipboard-read", "clipboard-write"] });
  await shows(page, "#item .block .value", stack);
  const { font, height, hidden } = await page.locator("#item .block .value").evaluate((box) => {
    return {
      font: getComputedStyle(box).fontFamily,
      height: box.clientHeight,
      hidden: box.scrollHeight - box.clientHeight,
    };
  });
  assert.match(font, /monospace/);
  assert.ok(hidden === 0 && height > 302 * 15 && height < 302 * 21, `one line for each frame: ${height}`);
  await page.getByLabel("Copy stack").click();
  await until("it is copied", async () => await page.evaluate(() => navigator.clipboard.readText()) === stack);
});

browserTest("a history shows where long values differ, and claims only what it knows", async ({ connection, open }) => {
  const docs = new Collection("app", "doc", { connection });
  const [deep, long] = [(leaf) => ({ a: { b: { c: { d: { leaf } } } } }), (end) => `${"word ".repeat(4000)}${end}`];
  const id = await docs.add({ text: long("old"), tree: deep(1), n: 1 }, { ts: new Date("2001-01-01T00:00Z") });
  await docs.update(id, { text: long("new"), tree: deep(2), n: 2 });
  const { _ts: changed } = await docs.get(id, { includeMeta: true, tsFmt: "%F %T", tsTz: "UTC" });
  const page = await open(`?c=app:doc&range=all&item=${id}`);
  const change = (field) => `#item li:has(b:text-is("${field}"))`;
  await shows(page, change("n"), new RegExp(`was 1, later 2\\s+changed ${changed}$`));
  assert.deepEqual(await page.locator(`${change("text")} mark`).allInnerTexts(), ["old", "new"]);
  assert.deepEqual(await page.locator(`${change("tree")} mark`).allInnerTexts(), ["1", "2"]);

  await docs.update(id, { n: 1 }, { changeHistory: false });
  await shows(page, change("n"), /was 1\s+changed/);
  assert.doesNotMatch(await page.innerText("#item"), /→/);
});
