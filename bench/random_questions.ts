/** Seeded random questions with computed fields, measures and searches, whose answers must be DuckDB's. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { Collection, type Connection } from "../mod.ts";
import { scratchFolder } from "./child.ts";
import { numbered, scatter } from "./data.ts";
import { agree } from "./measure.ts";
import type { Rows } from "./questions.ts";

const [ORDERS, USERS, QUESTIONS] = [9000, 700, 300];
/** The orders span a change of this zone's clocks. */
const ZONE = "Europe/Paris";
const timeOf = (n: number): number => Date.UTC(2024, 2, 20) + n * 200_000;
const WORDS = ["Payment", "timeout", "timeouts", "café", "CAFE", "refused", "retry", "disk"];

function order(n: number): Record<string, unknown> {
  const pick = <T>(salt: number, choices: T[]): T => choices[scatter(n, salt, choices.length)];
  const line = (i: number): object => (
    { sku: pick(20 + i, ["A", "B", "C"]), qty: 1 + scatter(n, 30 + i, 5), price: scatter(n, 40 + i, 80) / 4 }
  );
  return {
    n,
    status: pick(1, [200, 200, 200, 404, 500, 503]),
    ms: pick(2, [scatter(n, 3, 4000) / 4, scatter(n, 3, 40), undefined]),
    divisor: scatter(n, 4, 3),
    path: pick(5, [`/users/${n}`, `/users/${n}/orders/${n % 7}?page=2`, "/cart"]),
    took: `${scatter(n, 6, 900)}${pick(7, ["ms", "s"])}`,
    level: pick(8, ["INFO", "warning", "Error"]),
    message: `${pick(9, WORDS)} ${n}: ${pick(10, WORDS)} ${pick(11, WORDS)}`,
    // Some of these users do not exist.
    user: `u${scatter(n, 12, USERS + 50)}`,
    lines: Array.from({ length: 1 + scatter(n, 13, 3) }, (_, i) => line(i)),
  };
}

/** Each is written for this package, and in SQL. `local` is the time in the zone, and `line` one of the `lines`. */
type Pair = [ours: string, sql: string];

const DURATION = "regexp_extract(took, '[0-9]+')::INT * CASE WHEN took LIKE '%ms' THEN 1 ELSE 1000 END";
const SEVERITY = "replace(lower(level), 'warning', 'warn')";
const ROUTE = "regexp_replace(split_part(path, '?', 1), '/[0-9]+', '/:id', 'g')";
const NUMBERS: Pair[] = [
  ["ms", "ms"],
  ["ms / divisor", "ms / nullif(divisor, 0)"],
  ["(ms + status) * 2 - divisor", "(ms + status) * 2 - divisor"],
  ["duration(took)", DURATION],
  ["user.age * divisor", "age * divisor"],
];
const KEYS: Pair[] = [
  ["date(_ts)", "strftime(local, '%Y-%m-%d')"],
  ["month(_ts)", "month(local)"],
  ["weekday(_ts)", "isodow(local)"],
  ["hour(_ts)", "hour(local)"],
  ["bin(ms - 100, 250)", "floor((ms - 100) / 250) * 250"],
  ["route(path)", ROUTE],
  ["pattern(message)", "regexp_replace(message, '[0-9]+', '<*>')"],
  ["severity(level)", SEVERITY],
  ["user.country", "country"],
];
const LINE_MEASURES: Pair[] = [
  ["sum(lines.qty)", "sum(line.qty)"],
  ["sum(lines.price * lines.qty)", "sum(line.price * line.qty)"],
  ["avg(lines.price)", "avg(line.price)"],
  ["count", "count(DISTINCT n)"],
];
const FILTERS: Pair[] = [
  ["status:>=500", "status >= 500"],
  ["duration(took):>1s", `${DURATION} > 1000`],
  ["route(path):/users/:id", `${ROUTE} = '/users/:id'`],
  ["user.age:<40, hour(_ts):>=12", "age < 40 AND hour(local) >= 12"],
  ["ms * 2:>100", "ms * 2 > 100"],
];
const hasWords = (words: string): string => `regexp_matches(strip_accents(lower(message)), '\\b${words}\\b')`;
const SEARCHES: Pair[] = [
  ["timeout", hasWords("timeout")],
  ["Cafe", hasWords("cafe")],
  ["message:time*", hasWords("time[a-z]*")],
  ['"payment refused"', hasWords("payment refused")],
  ["severity(level):error", `${SEVERITY} = 'error'`],
  ["level:=INFO", "level = 'INFO'"],
  ["ms:[10 TO 300]", "ms BETWEEN 10 AND 300"],
  ["user.country:*", "country IS NOT NULL"],
];

/** Draws the parts of one question. */
class Dice {
  #throws = 0;

  constructor(readonly seed: number) {}

  below(limit: number): number {
    return scatter(this.seed, ++this.#throws, limit);
  }

  oneOf<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  measure(): Pair {
    const [[field, value], [filter, test], [key, keyValue]] = [NUMBERS, FILTERS, KEYS].map((all) => this.oneOf(all));
    return this.oneOf<Pair>([
      ...["count", "avg", "min", "max"].map((kind): Pair => [`${kind}(${field})`, `${kind}(${value})`]),
      [`sum(${field})`, `coalesce(sum(${value}), 0)`],
      [`p90(${field})`, `quantile_cont(${value}, 0.9)`],
      [`distinct(${key})`, `count(DISTINCT ${keyValue})`],
      [`countIf(${filter})`, `count(*) FILTER (${test})`],
      [`share(${filter})`, `avg(coalesce(${test}, false)::INT)`],
    ]);
  }

  search(depth: number): Pair {
    if (depth === 0) return this.oneOf(SEARCHES);
    const [[a, aSql], [b, bSql]] = [this.search(depth - 1), this.search(this.below(depth))];
    return this.oneOf<Pair>([
      [`(${a} ${b})`, `(${aSql} AND ${bSql})`],
      [`(${a} OR ${b})`, `(${aSql} OR ${bSql})`],
      [`-${a.replace(/^-.*/, "($&)")}`, `(NOT coalesce(${aSql}, false))`],
    ]);
  }
}

function question(seed: number): { measures: string; options: Record<string, string>; sql: string } {
  const dice = new Dice(seed);
  const isByLine = dice.below(5) === 0;
  const keys = [isByLine ? ["lines.sku", "line.sku"] : dice.oneOf(KEYS), ...dice.below(2) ? [dice.oneOf(KEYS)] : []];
  const measures = [0, 1].map(() => isByLine ? dice.oneOf(LINE_MEASURES) : dice.measure());
  const none: Pair = ["", "true"];
  const filter = dice.below(2) ? dice.oneOf(FILTERS) : none;
  const search = dice.below(2) ? dice.search(dice.below(3)) : none;
  const having: Pair = dice.below(3) ? none : ["m0:>20", `${measures[0][1]} > 20`];
  const named = (pairs: string[][], letter: string): string =>
    pairs.map(([ours], at) => `${letter}${at}=${ours}`).join();
  const columns = [...keys, ...measures].map(([, sql]) => sql).join();
  return {
    measures: named(measures, "m"),
    options: { by: named(keys, "k"), filter: filter[0], search: search[0], having: having[0], tsTz: ZONE },
    sql: `SELECT ${columns} FROM (SELECT *${isByLine ? ", unnest(lines) AS line" : ""} FROM orders)
      WHERE ${filter[1]} AND ${search[1]} GROUP BY ${keys.map((_, at) => at + 1)} HAVING ${having[1]}`,
  };
}

/** With plain numbers, and in the order of the keys, which are all columns but the two measures. */
function inOrder(rows: Rows): Rows {
  const plain = rows.map((row) => row.map((value) => typeof value === "bigint" ? Number(value) : value));
  const keyOf = (row: unknown[]): string => JSON.stringify(row.slice(0, -2));
  return plain.sort((a, b) => keyOf(a) < keyOf(b) ? -1 : 1);
}

/** Throws at the first disagreement, on an ordinary or a packed collection. Gives how many questions it has asked. */
export async function checkRandomQuestions(connection: Connection): Promise<number> {
  const orders = [...numbered(ORDERS, order)];
  const users = [...numbered(USERS, (n) => ({ name: `u${n}`, age: 18 + scatter(n, 1, 60), country: `c${n % 5}` }))];
  await new Collection("random", "user", { uniqueField: "name", connection }).addMany(users);
  const collections = [false, true].map((packed) =>
    new Collection("random", packed ? "packed" : "order", { packed, referenceFields: "user--random:user", connection })
  );
  for (const collection of collections) {
    await collection.addMany(orders, { ts: ({ n }) => new Date(timeOf(n as number)) });
  }

  using folder = scratchFolder();
  const table = (name: string, rows: object[]): string => {
    writeFileSync(join(folder.path, name), JSON.stringify(rows));
    return `read_json('${join(folder.path, name)}')`;
  };
  const instance = await DuckDBInstance.create(":memory:");
  using closers = new DisposableStack();
  closers.defer(() => instance.closeSync());
  const duckdb = closers.adopt(await instance.connect(), (open) => open.closeSync());
  await duckdb.run(`CREATE TABLE orders AS
    SELECT *, timezone('${ZONE}', to_timestamp((${timeOf(0)} + n * ${timeOf(1) - timeOf(0)}) / 1000)) AS local
    FROM ${table("orders.json", orders)} LEFT JOIN ${table("users.json", users)} ON "user" = name`);

  for (let seed = 1; seed <= QUESTIONS; seed++) {
    const { measures, options, sql } = question(seed);
    const answers: Rows[] = [(await duckdb.runAndReadAll(sql)).getRows()];
    for (const collection of collections) {
      const rows = await collection.aggregate(measures, "", { ...options, by: options.by as `${string}=${string}` });
      answers.push(rows.map((row) => Object.values(row)));
    }
    agree(`${measures} with ${JSON.stringify(options)}`, ...answers.map(inOrder));
  }
  return QUESTIONS;
}
