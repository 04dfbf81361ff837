/** What the benchmark asks of a column store on disk. */
import type { Rows } from "../questions.ts";

export interface ColumnStore {
  /** Stores the requests in a folder, and gives the bytes that they take there. */
  load(folder: string, size: number, timeOf: (n: number) => number): Promise<number>;
  /** Opens that folder again, so that nothing is left in the store's own caches. */
  open(folder: string): Promise<Disposable & { query(sql: string): Promise<Rows> }>;
}
