import { databaseOf } from "../../../lib/redis/connection.ts";
import { test } from "../setup.ts";
import { tuned } from "../columns/setup.ts";

export { assert, digitsOf, error, prefixes, range, SHARDS, testOneShard } from "../setup.ts";
export { dice, tuned, watch } from "../columns/setup.ts";

/** Blocks of 32 items, and so a tail of 4. */
export const TINY_BLOCKS = { blockItems: 32 };

/** A test with tiny blocks. `packed(options, name)` makes a collection, and `blockKeys()` lists the keys of blocks. */
export function packedTest(name, body, register = test) {
  register(name, async (context) => {
    using _ = tuned(TINY_BLOCKS);
    const packed = (options = {}, name = "c") => context.make({ packed: true, ...options }, name);
    const blockKeys = async () => (await context.keys()).filter((key) => key.includes("}:block:"));
    await body({ ...context, packed, blockKeys });
  });
}

/** Gathers the keys of the blocks that a connection reads, and lets `before()` act ahead of each read. */
export function watchReads(connection, before = () => {}) {
  const database = databaseOf(connection);
  const command = database.command.bind(database);
  const read = new Set();
  database.command = (args, options) => {
    if (args[0] !== "HMGET") return command(args, options);
    read.add(args[1]);
    return Promise.resolve(before()).then(() => command(args, options));
  };
  return { read };
}
