import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { serviceLog } from "./logs.ts";
import { browserTest, param, shows } from "./page.ts";

const LOG = "?c=app:line&range=all&card=host";

async function search(page, text) {
  await page.fill("#terms", text);
  await page.press("#terms", "Enter");
}

browserTest("the box finds words in any case, and marks them in the table and the item", async (context) => {
  const { connection, open } = context;
  await serviceLog(connection, { indexFields: "level" });
  const page = await open(LOG);
  for (const text of ["timeout", "message:timeout", "level:error", "level:ERROR AND message:*timeout*"]) {
    await search(page, "");
    await shows(page, "#total", "1,200");
    await search(page, text);
    await shows(page, "#total", "60");
  }
  await shows(page, "#items tbody tr", /ERROR\s+….*SocketTimeoutException/);
  const marks = (selector) => page.locator(selector).first().locator("mark").allInnerTexts();
  assert.match((await marks("#items tbody tr")).join(), /^ERROR,\w*Timeout\w*$/);
  await search(page, "timeout");
  await page.click("#items tbody tr");
  await shows(page, "#item mark", "Timeout");

  // A filter is exact, as it always was, and holds beside the search.
  const exact = await open(`${LOG}&filter=level:error&search=timeout`);
  await shows(exact, "#nothing", /^No items match/);
  await exact.getByTitle("Remove level:error").click();
  await shows(exact, "#total", "60");
  assert.equal(await exact.inputValue("#terms"), "timeout");
});

browserTest("a search without matches says how it was read, and offers one that has some", async (context) => {
  const { connection, open } = context;
  await serviceLog(connection);
  const page = await open(LOG);
  for (
    const [typed, reading, offered] of [
      ["pay level:err", /some field has the whole word “pay”, and level has the whole word “err”/, "pay level:*err*"],
      ["levle:error", /levle has the whole word “error”/, "level:error"],
      ["level:=error", /level is exactly “error”/, "level:error"],
      ["host:timeout", /host has/, "timeout"],
      ['"failed payment"', /the words “failed payment” in a row/, "failed payment"],
    ]
  ) {
    await search(page, typed);
    await shows(page, "#reading", reading);
    await shows(page, "#instead a", `${offered} 60 items`);
    await page.click("#instead a");
    await shows(page, "#total", "60");
    assert.equal(param(page, "search"), offered);
  }
  await search(page, "word ".repeat(51));
  await shows(page, "#terms-error", /^Search takes at most 50 conditions/);
});

browserTest("completions respect the other conditions", async ({ connection, open }) => {
  await serviceLog(connection);
  const page = await open(LOG);
  await shows(page, ".top", /api-0/);
  await page.fill("#terms", "host:");
  await shows(page, "#offers", /api-0/);
  await page.fill("#terms", "timeout host:");
  await shows(page, "#offers", /^api-3\s+60$/);
  await page.click("#offers li");
  await shows(page, "#total", "60");
  assert.equal(param(page, "search"), "timeout host:=api-3");
});

browserTest(
  "the chart can be split by a field named start, and a failed split is not the box's fault",
  async (context) => {
    const { connection, open } = context;
    await new Collection("app", "trip", { connection }).addMany([..."aab"].map((start) => ({ start, count: 1 })));
    const page = await open("?c=app:trip&range=all&split=start");
    await shows(page, "#legend", /^a\s+b$/);
    await page.selectOption("#split", "count");
    await shows(page, "#legend", "1");
    const wrong = await open("?c=app:trip&range=all&split=bin(count)");
    await shows(wrong, "#nothing", /cannot be split by bin\(count\).*needs a width/s);
    assert.equal(await wrong.locator("#terms-error").isVisible(), false);
  },
);
