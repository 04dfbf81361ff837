import { Collection } from "../../mod.ts";
import { CAUSES, START, traffic } from "../collection/contrast/traffic.ts";
import { assert } from "../support/assert.ts";
import { redisTest } from "../support/redis.ts";
import { startDashboard } from "./dashboard.ts";

const ZOOM = { from: "2024-03-14T00:10:00Z", to: "2024-03-14T00:30:00Z" };
const VIEWS = [
  {},
  { search: "cache -status:500", filter: "method:GET", measure: "p95(ms)", split: "route(url)", sort: "-ms" },
  { ...ZOOM, filter: "status:>=300", measure: "share(ms:>800)", split: "tags", page: 2 },
  { search: "cach" },
];

redisTest("every view of a packed collection is that of an ordinary one", async ({ connection, url }) => {
  const items = traffic(1, 2600, CAUSES["a version"]);
  for (const name of ["packed", "simple"]) {
    const log = new Collection("log", name, { packed: name === "packed", indexFields: "status", connection });
    // The last few stay in the tail of the packed one.
    for (const part of [items.slice(0, -30), items.slice(-30)]) {
      await log.addMany(part, { ts: ({ line }) => new Date(START + line * 1000) });
    }
  }
  await using web = await startDashboard(url);

  /** The answer without what must differ: the name, a cursor, and the time of asking. */
  async function answer(name, route, params) {
    const query = new URLSearchParams({ c: `log:${name}`, item: `log:${name}:7`, ...params });
    const response = await fetch(`${web.url.origin}/api/${route}?${query}`);
    const text = await response.text();
    assert.equal(response.status, 200, text);
    return text.replaceAll(name, "").replace(/"moment":\{.*?\}|"next":".*?"/g, "");
  }
  const questions = [
    ...["fields", "chart", "items", "item"].map((route) => [route, {}]),
    ...["status", "client.os", "pattern(message)"].map((field) => ["top", { field }]),
    ["distribution", { field: "size" }],
    ["contrast", { selection: "ms:>800" }],
    ["contrast", ZOOM],
    ["csv", ZOOM],
  ];
  for (const view of VIEWS) {
    for (const [route, own] of questions) {
      const params = { ...view, ...own };
      assert.equal(
        await answer("packed", route, params),
        await answer("simple", route, params),
        JSON.stringify(params),
      );
    }
  }
});
