import { TUNING } from "../../lib/collection/columns/tuning.ts";
import { pairs } from "../../lib/redis/pairs.ts";
import { redisTest } from "../support/redis.ts";
import { Collection, forgetCollections, PACKED, SHARDS } from "./sharding.ts";

export { assert } from "../support/assert.ts";
export * from "./sharding.ts";

export const range = (length) => Array.from({ length }, (_, i) => i);

// Blocks of 16 items, and so a tail of 2, let even small tests meet blocks.
if (PACKED) TUNING.blockItems = 16;

/** What a packed collection refuses. The packed suite skips the tests whose name or code has any of it. */
const NOT_PACKED = /\b(update|updateWhere|upsert|increment|uniqueField|uniqueIndexes|ttl|insertTs|historyLimit|feed)\b/;

const skip = (name, why) => Deno.test({ name: `${name} (${why})`, ignore: true, fn() {} });

/** A test with `make(options, name)` for collections in the namespace `t`, and `dump()` for the content of every key. */
export function test(name, body) {
  const refused = PACKED && NOT_PACKED.exec(`${name} ${body}`);
  if (refused) return skip(name, `a packed collection has no ${refused[1]}`);
  redisTest(name, (context) => {
    const { connection, call, keys } = context;
    forgetCollections();
    const make = (options = {}, name = "c") => new Collection("t", name, { connection, ...options });
    const dump = async () => {
      const read = { hash: ["HGETALL"], zset: ["ZRANGE", "0", "-1", "WITHSCORES"], list: ["LRANGE", "0", "-1"] };
      const content = {};
      for (const key of await keys()) {
        const [command, ...args] = read[await call("TYPE", key)] ?? ["TYPE"];
        const reply = await call(command, key, ...args);
        content[key] = command === "HGETALL" ? new Map(pairs(reply)) : reply;
      }
      return content;
    };
    return body({ ...context, make, dump });
  });
}

/** `test`, for what a collection with shards does differently. The suites with shards skip it, and say why. */
export function testOneShard(why) {
  return SHARDS === 1 ? test : (name) => skip(name, why);
}

/** `test`, for what only an ordinary collection does. The packed suite skips it, and says why. */
export function testOrdinary(why, register = test) {
  return PACKED ? (name) => skip(name, why) : register;
}

/** What `assert.rejects` takes for an error of this class whose message matches. */
export const error = (name, message = /./) => ({ name, message });
