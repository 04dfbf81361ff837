/** `deno task demo`: sets the machine up, logs an hour of simulated web requests, and questions them. */
import { renderTable } from "../lib/prompts/table.ts";
import { Collection, RedisHelperError } from "../mod.ts";
import { ensureRedis } from "./setup.ts";

interface Request {
  request_id: string;
  status: number;
  method: string;
  host: string;
  uri: string;
  region: string;
  ms: number;
  headers: Record<string, string>;
}

const COUNT = 6000;
const HOUR = 3_600_000;

/** The earlier a choice is in the list, the likelier. */
function pick<Choice>(choices: Choice[]): Choice {
  return choices[Math.floor(Math.random() ** 2 * choices.length)];
}

/** Traffic that swells and ebbs. Half an hour ago, one region's searches crawled and failed for ten minutes. */
function simulate(n: number, moment: number, now: number): [Request, Date] {
  const progress = moment + Math.sin(moment * 4 * Math.PI) / 40;
  const uri = pick(["/search", "/", "/products", "/cart", "/login", "/checkout"]);
  const region = pick(["us-east", "eu-west", "eu-west", "ap-south"]);
  const struck = progress > 0.5 && progress < 0.67 && uri === "/search" && region === "eu-west";
  const status = Math.random() < (struck ? 0.3 : 0.005) ? pick([503, 500, 502]) : pick([200, 200, 200, 200, 304, 404]);
  const usual = struck ? 1100 : uri === "/checkout" ? 90 : 40;
  const request = {
    request_id: `req-${n}`,
    status,
    method: pick(["GET", "GET", "POST", "PUT", "DELETE"]),
    host: pick(["api.example.com", "www.example.com", "shop.example.com"]),
    uri,
    region,
    ms: Math.round(usual * Math.exp(Math.random() + Math.random() + Math.random() - 1.5) * 10) / 10,
    headers: { "user-agent": pick(["Firefox", "Chrome", "curl"]) },
  };
  return [request, new Date(now - (1 - progress) * HOUR)];
}

function show(call: string, headers: string[], rows: (string | number)[][]): void {
  console.log(`\n%c${call}`, "color: cyan");
  console.log(renderTable(headers, rows).trimEnd().replace(/^/gm, "  "));
}

async function demo(): Promise<void> {
  const requests = new Collection<Request>("demo", "request", {
    packed: true,
    indexFields: "status, method, host, uri, request_id",
    jsonFields: "headers",
    rx: { method: "GET|POST|PUT|DELETE" },
  });
  await requests.clearKeyspace();
  const now = Date.now();
  const moments = Float64Array.from({ length: COUNT }, Math.random).sort();
  const traffic = new Map(Array.from(moments, (moment, n) => simulate(n + 1, moment, now)));
  await requests.addMany(traffic.keys(), { ts: (request) => traffic.get(request) });
  console.log(
    `Logged ${await requests.size()} simulated requests from the last hour in the packed collection demo:request.`,
  );

  const errors = await requests.find("status:>=500, host:api.example.com", { limit: 5, tsFmt: "%T" });
  show(
    'find("status:>=500, host:api.example.com", { limit: 5 })',
    ["time", "request", "status", "method", "uri", "ms"],
    errors.map(({ _ts, request_id, status, method, uri, ms }) => [_ts, request_id, status, method, uri, ms]),
  );
  show(
    'count("status:>=500", { since: "1:hour, 30:min, 5:min" })',
    ["since", "errors"],
    Object.entries(await requests.count("status:>=500", { since: "1:hour, 30:min, 5:min" })),
  );
  const buckets = await requests.histogram("status:>=500", { since: "1:hour", bucket: "10:min" });
  show(
    'histogram("status:>=500", { since: "1:hour", bucket: "10:min" })',
    ["from", "errors", ""],
    buckets.map(({ start, count }) => [start.toTimeString().slice(0, 5), count, "█".repeat(Math.ceil(count / 3))]),
  );

  const slowest = await requests.aggregate("p95(ms), count", "", { by: "uri, region", limit: 3 });
  show(
    'aggregate("p95(ms), count", "", { by: "uri, region", limit: 3 })',
    ["uri", "region", "p95(ms)", "count"],
    slowest.map((row) => [String(row.uri), String(row.region), Math.round(row["p95(ms)"]!), row.count]),
  );

  // Requests never change, so they are packed. Tickets do, so they are in an ordinary collection, which keeps a history.
  const tickets = new Collection("demo", "ticket", { uniqueField: "name", indexFields: "state" });
  await tickets.clearKeyspace();
  await tickets.add({ name: "slow-search", state: "open", example: errors[0].request_id });
  const changes = await tickets.update("slow-search", { state: "assigned", team: "search" });
  show(
    'tickets.update("slow-search", { state: "assigned", team: "search" })',
    ["item, field: old | new"],
    changes.map((change) => [change]),
  );
  show(
    'tickets.oldDataForUniqueValue("slow-search")',
    ["field", "was", "as of"],
    (await tickets.oldDataForUniqueValue("slow-search")).map((old) => [old.field, String(old.value), old._ts_admin]),
  );

  const differences = await requests.contrast({ filter: "ms:>500" });
  const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
  show(
    'What do the slow requests have in common? requests.contrast({ filter: "ms:>500" })',
    ["field", "value", "of the slow", "of the others"],
    differences.map((
      { field, value, share, otherShare },
    ) => [field, String(value), percent(share), percent(otherShare)]),
  );

  const task = Deno.execPath().includes("_npx") ? "npx -y deno@2 task" : "deno task";
  console.log(`
Next:
  ${task} rh web demo:request                  the dashboard: drag across the tail of the ms card
  ${task} shell demo:request                   a REPL with these requests loaded
  ${task} rh contrast demo:request "ms:>500"   name the incident from the terminal
  ${task} rh server stop                       stop the local Redis, if the demo started it`);
}

await ensureRedis();
try {
  await demo();
} catch (error) {
  if (!(error instanceof RedisHelperError)) throw error;
  console.error(error.message);
  Deno.exitCode = 1;
}
