/** DuckDB with its defaults: every core, and no index. */
import { statSync } from "node:fs";
import { join } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { request } from "../data.ts";
import type { Rows } from "../questions.ts";
import type { ColumnStore } from "./columnar.ts";

export class DuckDb implements Disposable {
  private constructor(private readonly instance: DuckDBInstance, private readonly connection: DuckDBConnection) {}

  static async open(path: string): Promise<DuckDb> {
    const instance = await DuckDBInstance.create(path);
    return new DuckDb(instance, await instance.connect());
  }

  static async load(size: number, timeOf: (n: number) => number, path = ":memory:"): Promise<DuckDb> {
    const database = await DuckDb.open(path);
    const { connection } = database;
    await connection.run(`CREATE TABLE requests (id INTEGER, ts BIGINT, status INTEGER, ms DOUBLE,
      host TEXT, uri TEXT, method TEXT, "user" TEXT, headers TEXT)`);
    await connection.run("CREATE MACRO p95(value) AS quantile_cont(value, 0.95)");
    const appender = await connection.createAppender("requests");
    for (let n = 1; n <= size; n++) {
      const { status, host, uri, method, user, ms, headers } = request(n);
      appender.appendInteger(n);
      appender.appendBigInt(BigInt(timeOf(n)));
      appender.appendInteger(status);
      appender.appendDouble(ms);
      for (const text of [host, uri, method, user, JSON.stringify(headers)]) appender.appendVarchar(text);
      appender.endRow();
    }
    appender.closeSync();
    return database;
  }

  async query(sql: string): Promise<Rows> {
    return (await this.connection.runAndReadAll(sql)).getRows();
  }

  [Symbol.dispose](): void {
    this.connection.closeSync();
    this.instance.closeSync();
  }
}

export const DUCKDB_FILE: ColumnStore = {
  async load(folder, size, timeOf): Promise<number> {
    using database = await DuckDb.load(size, timeOf, join(folder, "duck.db"));
    await database.query("CHECKPOINT");
    return statSync(join(folder, "duck.db")).size;
  },
  open: (folder) => DuckDb.open(join(folder, "duck.db")),
};
