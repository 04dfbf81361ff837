import { pairs } from "../../lib/redis/pairs.ts";
import { Collection } from "../../mod.ts";
import { redisTest } from "../support/redis.ts";

export { assert } from "../support/assert.ts";

export const range = (length) => Array.from({ length }, (_, i) => i);
export const numberOf = (item) => Number(item._id.split(":").at(-1));
export const numbers = (items) => items.map(numberOf);

/** A test with `make(options, name)` for collections in the namespace `t`, and `dump()` for the content of every key. */
export function test(name, body) {
  redisTest(name, (context) => {
    const { connection, call, keys } = context;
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

/** What `assert.rejects` takes for an error of this class whose message matches. */
export const error = (name, message = /./) => ({ name, message });
