/** Reads the keys of Python redis-helper, and writes none. A `Raw` text has one character for each byte. */
import { Buffer, isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
import { type Database, pairs, PYTHON_REGISTRY } from "../../lib/internal.ts";
import { RedisHelperError, ValidationError } from "../../lib/errors.ts";

export type Raw = string;

const DEFINITION_SUFFIX = "--last_args";

export function bytesOf(raw: Raw): Uint8Array {
  return new Uint8Array(Buffer.from(raw, "latin1"));
}

/** The text that the bytes spell, if they are UTF-8. */
export function textOf(raw: Raw): string | undefined {
  if (!/[\x80-\xff]/.test(raw)) return raw;
  const bytes = Buffer.from(raw, "latin1");
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

/** What a collection is like at one moment. */
export interface Snapshot {
  /** The call that last declared it, as Python source. */
  definition: Raw;
  lastId: number;
  size: number;
  /** The `utc_float` of its last write. */
  lastWrite?: string;
  /** Changes with the definition, and with every add, update and delete. */
  fingerprint: string;
}

/** One entry of the timeline, with what is stored under it. */
export interface SourceItem {
  key: Raw;
  changed: string;
  inserted: string | null;
  fields: [name: Raw, value: Raw][];
  /** A name here is `field--utc_float`. */
  changes: [name: Raw, value: Raw][];
  /** Why it could not be read. */
  fault?: string;
}

/** The `namespace:name` of every collection that Python has declared, sorted. */
export async function pythonCollections(link: Database): Promise<string[]> {
  const fields = await link.command(["HKEYS", PYTHON_REGISTRY], { key: PYTHON_REGISTRY }) as string[];
  return fields.filter((field) => field.endsWith(DEFINITION_SUFFIX))
    .map((field) => field.slice(0, -DEFINITION_SUFFIX.length)).sort();
}

/** One collection in Python's layout. */
export class Source {
  readonly #link: Database;
  readonly #base: Raw;

  constructor(link: Database, readonly baseKey: string) {
    this.#link = link;
    this.#base = Buffer.from(baseKey).toString("latin1");
  }

  async #read<Result>(command: string, key: Raw, ...args: (string | number)[]): Promise<Result> {
    const name = textOf(key) ?? key;
    try {
      return await this.#link.commandBytes([command, key, ...args.map(String)], { key: name }) as Result;
    } catch (error) {
      if (!(error instanceof RedisHelperError && error.message.includes("WRONGTYPE"))) throw error;
      throw new ValidationError(`the key ${name} is not of the type that Python redis-helper gives it`);
    }
  }

  async snapshot(): Promise<Snapshot> {
    const base = this.#base;
    const [[definition, lastUpdate], nextId, size, newest] = await Promise.all([
      this.#read<(Raw | null)[]>("HMGET", PYTHON_REGISTRY, base + DEFINITION_SUFFIX, `${base}--last_update`),
      this.#read<string | null>("GET", `${base}:_next_id`),
      this.#read<number>("ZCARD", `${base}:_ts`),
      this.#read<string[]>("ZRANGE", `${base}:_ts`, -1, -1, "WITHSCORES"),
    ]);
    if (nextId !== null && !/^\d{1,15}$/.test(nextId)) {
      throw new ValidationError(`the key ${this.baseKey}:_next_id does not hold a whole number`);
    }
    // The score is made a number, because servers differ in how they write the same score as text.
    const marks = [definition, nextId, size, newest[0], Number(newest[1])];
    return {
      definition: definition ?? "",
      lastId: Math.max(0, Number(nextId) - 1),
      size,
      lastWrite: lastUpdate ?? newest[1],
      fingerprint: createHash("sha1").update(JSON.stringify(marks)).digest("hex"),
    };
  }

  /** `count` items from position `first` on, oldest first. */
  async items(first: number, count: number, insertTs: boolean): Promise<SourceItem[]> {
    const entries = await this.#read<Raw[]>("ZRANGE", `${this.#base}:_ts`, first, first + count - 1, "WITHSCORES");
    return Promise.all(
      pairs(entries).map(async ([key, changed]) => {
        try {
          const [fields, changes, inserted] = await Promise.all([
            this.#read<Raw[]>("HGETALL", key),
            this.#read<Raw[]>("HGETALL", `${key}:_changes`),
            insertTs ? this.#read<string | null>("ZSCORE", `${this.#base}:_in`, key) : null,
          ]);
          return { key, changed, inserted, fields: pairs(fields), changes: pairs(changes) };
        } catch (error) {
          if (!(error instanceof ValidationError)) throw error;
          return { key, changed, inserted: null, fields: [], changes: [], fault: error.message };
        }
      }),
    );
  }
}
