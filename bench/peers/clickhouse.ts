/** ClickHouse in this process, through its makers' `chdb`, with a schema that is tuned for the requests. */
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { request } from "../data.ts";
import type { Rows } from "../questions.ts";
import type { ColumnStore } from "./columnar.ts";

const VERSION = "3.4.0";
const BATCH = 250_000;

interface Session extends Disposable {
  query(sql: string, format?: string): string;
  insert(rows: { table: string; values: string; format: "TSV" }): Promise<unknown>;
}

/** It takes over 500 MB, so it is no dependency in `deno.json`, and is installed when it is first needed. */
function installed(): new (folder: string) => Session {
  const folder = join(import.meta.dirname!, "../../dist", `chdb-${VERSION}`);
  if (!existsSync(join(folder, "node_modules/.package-lock.json"))) {
    console.error(`Installing ClickHouse into ${folder}`);
    execFileSync("npm", ["install", "--prefix", folder, "--ignore-scripts", "--omit=peer", `chdb@${VERSION}`]);
  }
  return createRequire(join(folder, "package.json"))("chdb").Session;
}

const TABLE = `CREATE TABLE requests (
  id UInt32 CODEC(DoubleDelta, ZSTD), ts Int64 CODEC(Delta, ZSTD), status UInt16 CODEC(T64, ZSTD),
  ms Decimal32(3) CODEC(T64, ZSTD), host LowCardinality(String) CODEC(ZSTD), uri LowCardinality(String) CODEC(ZSTD),
  method LowCardinality(String) CODEC(ZSTD), user LowCardinality(String) CODEC(ZSTD),
  headers LowCardinality(String) CODEC(ZSTD)
) ENGINE = MergeTree ORDER BY ts`;

/** Gives nothing, and says why, if ClickHouse cannot be installed on this machine. */
export function clickHouse(): ColumnStore | undefined {
  let Session: ReturnType<typeof installed>;
  try {
    Session = installed();
  } catch (error) {
    console.log(`\nClickHouse is left out, since it cannot be installed: ${(error as Error).message}`);
    return undefined;
  }
  const rowsOf = (session: Session, sql: string): Rows => JSON.parse(session.query(sql, "JSONCompact")).data;
  return {
    async load(folder, size, timeOf): Promise<number> {
      using session = new Session(folder);
      session.query(TABLE);
      session.query("CREATE FUNCTION p95 AS (value) -> quantileExactInclusive(0.95)(toFloat64(value))");
      for (let first = 1; first <= size; first += BATCH) {
        let values = "";
        for (let n = first; n < first + BATCH && n <= size; n++) {
          const { status, host, uri, method, user, ms, headers } = request(n);
          values += `${n}\t${timeOf(n)}\t${status}\t${ms}\t${host}\t${uri}\t${method}\t${user}\t`;
          values += `${JSON.stringify(headers)}\n`;
        }
        await session.insert({ table: "requests", values, format: "TSV" });
      }
      session.query("OPTIMIZE TABLE requests FINAL");
      const bytes = "SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND table = 'requests'";
      return Number(rowsOf(session, bytes)[0][0]);
    },
    open(folder) {
      const session = new Session(folder);
      return Promise.resolve({
        query: (sql: string) => Promise.resolve(rowsOf(session, sql)),
        [Symbol.dispose]: () => session[Symbol.dispose](),
      });
    },
  };
}
