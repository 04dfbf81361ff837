/** Computed fields and references beside DuckDB, and a word in every field of an access log beside `zgrep`. */
import { execFile } from "node:child_process";
import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import { createGzip } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { Collection, connect, type Connection } from "../mod.ts";
import { startRedis } from "../tests/support/server.ts";
import { runRh, scratchFolder } from "./child.ts";
import { numbered, scatter } from "./data.ts";
import { agree, median, oneByOne, race } from "./measure.ts";
import { comparable, type Rows } from "./questions.ts";
import { checkRandomQuestions } from "./random_questions.ts";
import { beside, duration, printTable, whole } from "./report.ts";
import type { Stage } from "./stage.ts";

const USERS = 50_000;
const WORD = "googlebot";
const AGENTS = [
  "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/122.0 Safari/537.36",
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_3 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Mobile/15E148",
  "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)",
  "curl/8.5.0",
];

/** A request to a shop, which is also an order. One path in twenty has an id that never comes again. */
function order(n: number): { path: string; status: number; user: string; price: number; qty: number } {
  const [user, kind] = [scatter(n, 1, USERS), scatter(n, 2, 20)];
  const common = [`/users/${user}`, `/products/${scatter(n, 3, 5000)}`, "/cart", "/"][kind % 4];
  const path = kind === 0 ? `/users/${user}/orders/${n}` : common;
  const status = scatter(n, 4, 100) < 97 ? 200 : 500;
  return { path, status, user: `u${user}`, price: scatter(n, 5, 20_000) / 100, qty: 1 + scatter(n, 6, 5) };
}

const user = (n: number): { name: string; country: string } => ({
  name: `u${n - 1}`,
  country: `c${scatter(n, 7, 40)}`,
});

const QUESTIONS = [
  {
    title: "Error rate by route",
    measure: "share(status:>=500)",
    by: "route(path)",
    sql: "SELECT regexp_replace(path, '/[0-9]+', '/:id', 'g'), avg((status >= 500)::INT) FROM orders GROUP BY 1",
  },
  {
    title: `Revenue by country, through ${whole(USERS)} users`,
    measure: "sum(price * qty)",
    by: "user.country",
    sql: 'SELECT country, sum(price * qty) FROM orders LEFT JOIN users ON "user" = name GROUP BY 1',
  },
];

async function besideDuckDb(size: number, connection: Connection): Promise<void> {
  const instance = await DuckDBInstance.create(":memory:");
  using closers = new DisposableStack();
  closers.defer(() => instance.closeSync());
  const duckdb = closers.adopt(await instance.connect(), (open) => open.closeSync());
  await duckdb.run(`CREATE TABLE orders (path TEXT, status INTEGER, "user" TEXT, price DOUBLE, qty INTEGER);
    CREATE TABLE users (name TEXT, country TEXT)`);
  for (const [table, rows] of Object.entries({ orders: numbered(size, order), users: numbered(USERS, user) })) {
    const appender = await duckdb.createAppender(table);
    for (const row of rows) {
      for (const value of Object.values(row)) appender.appendVarchar(String(value));
      appender.endRow();
    }
    appender.closeSync();
  }
  await new Collection("shop", "user", { uniqueField: "name", connection }).addMany(numbered(USERS, user));
  const [ordinary, packed] = [false, true].map((packed) =>
    new Collection("shop", packed ? "packed" : "order", { packed, referenceFields: "user--shop:user", connection })
  );
  for (const orders of [ordinary, packed]) await orders.addMany(numbered(size, order));

  const lines: string[][] = [];
  for (const { title, measure, by, sql } of QUESTIONS) {
    const ask = async (orders: Collection): Promise<Rows> =>
      (await orders.aggregate({ measure }, "", { by: [by] })).map((row) => Object.values(row));
    const inSql = async (): Promise<Rows> => (await duckdb.runAndReadAll(sql)).getRows();
    agree(title, ...[await ask(ordinary), await ask(packed), await inSql()].map(comparable));
    const costs = await race({
      ordinary: oneByOne(() => ask(ordinary)),
      packed: oneByOne(() => ask(packed)),
      duckdb: oneByOne(inSql),
    });
    lines.push([
      title,
      duration(costs.duckdb.ms),
      beside(costs.duckdb, costs.ordinary),
      beside(costs.duckdb, costs.packed),
    ]);
  }
  printTable("Computed fields, warm", ["", "DuckDB", "Ordinary", "Packed"], lines);
}

function* accessLog(stage: Stage): Generator<string> {
  for (let from = 1; from <= stage.size; from += 1000) {
    yield Array.from({ length: 1000 }, (_, i) => {
      const n = from + i;
      const { path, status } = order(n);
      const [, day, month, year, clock] = new Date(stage.timeOf(n)).toUTCString().split(" ");
      const client = `10.0.${scatter(n, 8, 40)}.${scatter(n, 9, 250)} - - [${day}/${month}/${year}:${clock} +0000]`;
      const referrer = `https://shop.example${order(n - 1).path}`;
      const agent = AGENTS[scatter(n, 11, AGENTS.length)];
      return `${client} "GET ${path} HTTP/1.1" ${status} ${scatter(n, 10, 9000)} "${referrer}" "${agent}"\n`;
    }).join("");
  }
}

async function besideZgrep(stage: Stage, url: string, connection: Connection): Promise<void> {
  using folder = scratchFolder();
  const path = join(folder.path, "access.log.gz");
  await pipeline(accessLog(stage), createGzip(), createWriteStream(path));
  await runRh(["import", "web:access", path, "--packed"], url);
  const log = new Collection("web", "access", { connection });
  const zgrep = async (): Promise<number> => Number((await promisify(execFile)("zgrep", ["-ic", WORD, path])).stdout);
  const fresh = [];
  for (let run = 0; run < 3; run++) fresh.push(await runRh(["count", "web:access", "--search", WORD], url));
  agree(`the lines with ${WORD}`, await zgrep(), await log.count("", { search: WORD }), Number(fresh[0].stdout));
  const costs = await race({ zgrep: oneByOne(zgrep), warm: oneByOne(() => log.count("", { search: WORD })) }, {
    rounds: 5,
  });
  printTable(
    "A word in every field of a packed access log",
    ["`zgrep -ic`", "Warm", "`rh count`, from start to exit"],
    [[
      duration(costs.zgrep.ms),
      beside(costs.zgrep, costs.warm),
      beside(costs.zgrep, { ms: median(fresh.map(({ ms }) => ms)) }),
    ]],
  );
}

export async function run(stage: Stage): Promise<void> {
  // A server of its own keeps these collections out of the other parts' figures for memory.
  await using server = await startRedis();
  await using connection = await connect(server.url);
  console.log(`\n${whole(await checkRandomQuestions(connection))} random questions had the same answers as in DuckDB.`);
  await besideDuckDb(stage.size, connection);
  await besideZgrep(stage, server.url, connection);
}
