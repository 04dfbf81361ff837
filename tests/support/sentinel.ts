import { caughtUp, startRedis, type TestServer, tookOver, until } from "./server.ts";

/** A master, its replica, and three Sentinels that watch them. */
export interface TestSentinels extends AsyncDisposable {
  readonly url: string;
  readonly master: TestServer;
  readonly replica: TestServer;
  readonly sentinels: TestServer[];
  /** Waits until the replica has all that the master has. */
  synced(): Promise<void>;
  /** Kills the master once the replica has all that it has, and waits until the replica has taken over. */
  failOver(): Promise<void>;
}

/** A replica of `master`, once it is in step. */
export async function startReplica(master: TestServer, args: string[] = []): Promise<TestServer> {
  await master.call("CONFIG", "SET", "repl-diskless-sync-delay", "0");
  const replica = await startRedis({ args: ["--replicaof", "127.0.0.1", String(master.port), ...args] });
  await until("the replica is in step", async () => (await replica.call("ROLE"))[3] === "connected");
  return replica;
}

/** `password` is the data servers'; `sentinelPassword` is the Sentinels' own. Both are put in `url`. */
export async function startSentinels({ password = "", sentinelPassword = "" } = {}): Promise<TestSentinels> {
  const auth = password ? ["--requirepass", password, "--masterauth", password] : [];
  const master = await startRedis({ args: auth });
  const replica = await startReplica(master, auth);
  const config = [
    `sentinel monitor main 127.0.0.1 ${master.port} 2`,
    "sentinel down-after-milliseconds main 1000",
    "sentinel failover-timeout main 3000",
    password && `sentinel auth-pass main ${password}`,
  ].join("\n");
  const args = ["--sentinel", ...sentinelPassword ? ["--requirepass", sentinelPassword] : []];
  const sentinels = await Promise.all([1, 2, 3].map(() => startRedis({ config, args })));
  for (const sentinel of sentinels) {
    await until(
      "the Sentinels know each other and the replica",
      async () =>
        (await sentinel.call("SENTINEL", "SENTINELS", "main")).length === 2 &&
        (await sentinel.call("SENTINEL", "REPLICAS", "main"))[0].includes("ok"),
    );
  }
  const hosts = sentinels.map(({ port }) => `127.0.0.1:${port}`).join(",");
  const query = sentinelPassword && `?sentinel_password=${sentinelPassword}`;
  return {
    url: `redis+sentinel://${password && `:${password}@`}${hosts}/main/0${query}`,
    master,
    replica,
    sentinels,
    synced: () => caughtUp(master, replica),
    async failOver() {
      await caughtUp(master, replica);
      await master.kill();
      await tookOver(replica);
    },
    [Symbol.asyncDispose]: async () => void await Promise.all([...sentinels, master, replica].map((s) => s.stop())),
  };
}
