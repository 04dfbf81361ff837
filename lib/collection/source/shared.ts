/** What the process remembers of stored collections. It belongs to the database, whichever `Collection` object asks. */
import type { Database } from "../../redis/database.ts";
import { Vocabulary } from "../columns/dictionary.ts";

/** A value for each name in each database, made when it is first needed. */
export class PerDatabase<Value> {
  readonly #values = new WeakMap<Database, Map<string, Value>>();

  get(database: Database, name: string, make: () => Value): Value {
    if (!this.#values.has(database)) this.#values.set(database, new Map());
    const named = this.#values.get(database)!;
    if (!named.has(name)) named.set(name, make());
    return named.get(name)!;
  }
}

const vocabularies = new PerDatabase<Map<string, WeakRef<Vocabulary>>>();

/** The vocabulary of each field. All shards share them, so that a value has the same code on each. */
export function vocabulariesOf(database: Database, baseKey: string): (field: string) => Vocabulary {
  const known = vocabularies.get(database, baseKey, () => new Map());
  return (field) => {
    let vocabulary = known.get(field)?.deref();
    if (!vocabulary) known.set(field, new WeakRef(vocabulary = new Vocabulary(baseKey, field)));
    return vocabulary;
  };
}
