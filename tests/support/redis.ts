import { connect, type Connection } from "../../lib/redis/connection.ts";
import { startCluster } from "./cluster.ts";
import { type RawCall, startRedis } from "./server.ts";

export { caughtUp, freePort, sleep, startRedis, type TestServer, tookOver, until } from "./server.ts";

/** What a `redisTest` is given. */
export interface RedisContext {
  connection: Connection;
  url: string;
  call: RawCall;
  /** The name of every key, sorted. */
  keys(): Promise<string[]>;
  /** Deno's own context, for steps. */
  t: Deno.TestContext;
}

/** Whether `redisTest` runs on a Cluster. */
export const onCluster: boolean = Boolean(Deno.env.get("RH_TEST_CLUSTER"));

/** The tests of one file run in turn and share a server, which ends with the file. */
let shared: Promise<{ url: string; call: RawCall }> | undefined;

/** A test with an empty database. One that changes the server's configuration starts its own with `startRedis`. */
export function redisTest(name: string, body: (context: RedisContext) => unknown): void {
  Deno.test({ name, sanitizeOps: false, sanitizeResources: false }, async (t) => {
    const { url, call } =
      await (shared ??= onCluster ? startCluster({ nodeTimeout: 15_000, replicas: false }) : startRedis());
    await call("FLUSHALL");
    await using connection = await connect(url);
    await body({ connection, url, call, keys: async () => (await call("KEYS", "*")).sort(), t });
  });
}
