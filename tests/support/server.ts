import { Buffer } from "node:buffer";
import { join } from "node:path";
import { createClient } from "redis";
import { findServerProgram } from "../../lib/redis/local/server_process.ts";

// deno-lint-ignore no-explicit-any -- a test knows the shape of the reply that it asked for
export type RawCall = (...args: (string | number | Uint8Array)[]) => Promise<any>;

/** A real server on loopback. */
export interface TestServer extends AsyncDisposable {
  readonly url: string;
  readonly port: number;
  readonly dir: string;
  /** One raw command, on a connection of its own. */
  call: RawCall;
  /** `kill -9`. */
  kill(): Promise<void>;
  /** Sends a signal: SIGSTOP freezes the server and SIGCONT thaws it. */
  signal(signal: Deno.Signal): void;
  /** Kills the server if it runs, and starts it again on the same port and folder. */
  restart(): Promise<void>;
  /** Kills the server, and removes its folder unless the caller gave it. */
  stop(): Promise<void>;
}

export interface ServerOptions {
  /** More arguments for redis-server. `--requirepass` is also put in `url` and used by `call`. */
  args?: string[];
  port?: number;
  dir?: string;
  /** The text of a configuration file, which a Sentinel needs. */
  config?: string;
}

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Polls until `check` gives something truthy. An error counts as "not yet". */
export async function until<T>(what: string, check: () => T | Promise<T>, ms = 30_000): Promise<NonNullable<T>> {
  let cause;
  for (const deadline = Date.now() + ms; Date.now() < deadline; await sleep(10)) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`Timed out waiting until ${what}`, { cause });
}

/** A free port, and free 10,000 higher for a Cluster's bus. Both are below the ports that outgoing connections take. */
export function freePort(): number {
  for (;;) {
    const port = 12_000 + Math.floor(Math.random() * 10_000);
    try {
      for (const tried of [port, port + 10_000]) Deno.listen({ hostname: "127.0.0.1", port: tried }).close();
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}

/** The guard's stdin closes however this process ends, even by `kill -9`; it then ends the server. */
const GUARD = 'trap "" INT TERM HUP; read -r released || { kill -9 "$1"; [ -z "$2" ] || rm -rf "$2"; }';

async function spawn(args: string[], dir: string, ownsDir: boolean) {
  const program = findServerProgram();
  if (!program) throw new Error("No redis-server on the PATH. `deno task test` installs it.");
  const log = join(dir, "test-server.log");
  Deno.writeTextFileSync(log, "");
  const quiet = { stdout: "null", stderr: "null" } as const;
  const child = new Deno.Command(program, { args: [...args, "--logfile", log], stdin: "null", ...quiet }).spawn();
  const guardArgs = ["-c", GUARD, "guard", String(child.pid), ownsDir ? dir : ""];
  const guard = new Deno.Command("sh", { args: guardArgs, stdin: "piped", ...quiet }).spawn();
  let running = true;
  const ended = child.status.then(async () => {
    running = false;
    guard.ref();
    await new Blob(["\n"]).stream().pipeTo(guard.stdin).catch(() => {});
    await guard.status;
  });
  const read = () => Deno.readTextFileSync(log);
  await until("Redis is ready", () => !running || /ready to accept|Sentinel ID is/i.test(read()));
  if (!running) throw new Error(`redis-server ${args.join(" ")} ended at once:\n${read()}`);
  child.unref();
  guard.unref();
  return {
    signal: (signal: Deno.Signal) => child.kill(signal),
    async kill() {
      child.ref();
      if (running) child.kill("SIGKILL");
      await ended;
    },
  };
}

function rawClient(port: number, password?: string) {
  let opened: ReturnType<typeof open> | undefined;
  let due = 0;
  async function open() {
    const socket = { host: "127.0.0.1", port, reconnectStrategy: false } as const;
    const client = createClient({ RESP: 2, socket, password, disableClientInfo: true });
    client.on("error", () => opened = undefined);
    return await client.connect();
  }
  const call: RawCall = async (...args) => {
    const client = await (opened ??= open());
    due++;
    client.ref();
    try {
      return await client.sendCommand(args.map((arg) => arg instanceof Uint8Array ? Buffer.from(arg) : String(arg)));
    } finally {
      if (--due === 0) client.unref();
    }
  };
  const close = async () => {
    const client = await opened?.catch(() => undefined);
    opened = undefined;
    client?.destroy();
  };
  return { call, close };
}

/** Starts a server that cannot outlive this process, and does not keep it alive. */
export async function startRedis(options: ServerOptions = {}): Promise<TestServer> {
  const { args = [], port = freePort(), dir = Deno.makeTempDirSync({ prefix: "rh-redis-" }), config } = options;
  const file = config === undefined ? [] : [join(dir, "redis.conf")];
  if (config !== undefined) Deno.writeTextFileSync(file[0], config);
  const all = [...file, "--port", String(port), "--bind", "127.0.0.1", "--dir", dir, "--save", "", ...args];
  const removeDir = () => options.dir ? undefined : Deno.remove(dir, { recursive: true }).catch(() => {});
  let process: Awaited<ReturnType<typeof spawn>>;
  try {
    process = await spawn(all, dir, !options.dir);
  } catch (error) {
    await removeDir();
    if (!options.port && /already in use/.test(String(error))) return startRedis(options);
    throw error;
  }
  const password = args.includes("--requirepass") ? args[args.indexOf("--requirepass") + 1] : undefined;
  const { call, close } = rawClient(port, password);
  const kill = async () => {
    await process.kill();
    await close();
  };
  const stop = async () => {
    await kill();
    await removeDir();
  };
  return {
    url: `redis://${password ? `:${encodeURIComponent(password)}@` : ""}127.0.0.1:${port}`,
    port,
    dir,
    call,
    kill,
    signal: (signal) => process.signal(signal),
    async restart() {
      await kill();
      process = await spawn(all, dir, !options.dir);
    },
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/** Waits until the replica has become a master. */
export async function tookOver(replica: TestServer, ms = 60_000): Promise<void> {
  await until("the replica has taken over", async () => (await replica.call("ROLE"))[0] === "master", ms);
}

/** Waits until the replica has all that its master has now. */
export async function caughtUp(master: TestServer, replica: TestServer): Promise<void> {
  const [, offset] = await master.call("ROLE");
  await until("the replica has caught up", async () => (await replica.call("ROLE"))[4] >= offset);
}
