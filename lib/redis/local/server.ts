import { realpath } from "node:fs/promises";
import { ConnectionError } from "../../errors.ts";
import { checkOptions } from "../../options.ts";
import { configuredServer } from "../configured.ts";
import { ownsContainer, runContainer, stopDocker } from "./docker.ts";
import { answers, dataFolder, keepsData, visit, waitUntil } from "./setup.ts";
import { Database } from "../database.ts";
import { findProgram, findServerProgram, spawnServer } from "./server_process.ts";
import { infoField } from "../reply.ts";
import { parseUrl, type Target } from "../url.ts";

/** What `rh server status` shows. */
export interface ServerStatus {
  /** Without its password. */
  url: string;
  running: boolean;
  /** How we started it. Null for anyone else's server, which `stopServer` leaves alone. */
  startedBy: "process" | "docker" | null;
  version: string | null;
  pid: number | null;
  keys: number | null;
  /** The folder of a server that we started. */
  dataDir: string | null;
  /** Why the server cannot be used. */
  problem: string | null;
}

const WAIT_MS = 30_000;

function announce(what: string, target: Target, folder: string): void {
  const data = keepsData() ? `data in ${folder}` : "data is not kept";
  console.error(`redis-helper: started ${what} for ${target.label} (${data}); "rh server stop" stops it`);
}

/** Starts a server for a local URL on which nothing listens. False if another script did so first. */
export async function launch(target: Target, show: boolean): Promise<boolean> {
  const program = findServerProgram();
  if (program) {
    const folder = await spawnServer(program, target, show);
    if (folder) announce(program, target, folder);
    return folder !== undefined;
  }
  const refuse = (docker: string): never => {
    throw new ConnectionError(
      `Nothing listens at ${target.label} and no server can be started: there is no redis-server or valkey-server on ` +
        `the PATH, and ${docker}. Install Redis (apt install redis-server, brew install redis), or set REDIS_URL.`,
    );
  };
  if (!findProgram("docker")) refuse("no docker");
  const name = await runContainer(target, show).catch((error) => {
    if (error instanceof ConnectionError) refuse(error.message.replace(/\.$/, ""));
    throw error;
  });
  if (!await waitUntil(() => answers(target), WAIT_MS)) refuse('the container does not answer (see "docker logs")');
  if (name) announce(`the Docker container ${name}`, target, dataFolder(target, "docker"));
  return name !== undefined;
}

/** How we started this server, if we did. We know it by its working folder, which cannot go stale as a pid file can. */
async function startedBy(target: Target): Promise<ServerStatus["startedBy"]> {
  const reply = await visit(target, (server) => server.ask(["CONFIG", "GET", "dir"])).catch(() => null);
  const folder = Array.isArray(reply) ? reply[1] : undefined;
  if (folder === await realpath(dataFolder(target, "server")).catch(() => null)) return "process";
  const mayBeContainer = folder === "/data" || (folder !== undefined && !findServerProgram());
  return mayBeContainer && await ownsContainer(target) ? "docker" : null;
}

/**
 * Starts the local server that `settings.ini` names: `redis-server` or `valkey-server`, else Docker. Returns false if
 * one is running already.
 *
 * ```ts
 * import { startServer } from "@redis-helper/core";
 *
 * const started = await startServer();
 * ```
 */
export async function startServer(options: { show?: boolean } = {}): Promise<boolean> {
  checkOptions("startServer", options, ["show"]);
  const { target, local, startable } = configuredServer();
  if (local && await answers(target)) return false;
  if (startable) return await launch(target, options.show ?? false);
  throw new ConnectionError(
    `No server is started for ${target.label}: ` +
      (local
        ? "the URL comes from REDIS_URL. Unset that, or put the URL in settings.ini"
        : "only for redis:// on loopback"),
  );
}

/**
 * Stops the local server, if this package started it, and returns whether it did. Anyone else's server is left alone.
 *
 * ```ts
 * import { stopServer } from "@redis-helper/core";
 *
 * const stopped = await stopServer();
 * ```
 */
export async function stopServer(options: { show?: boolean } = {}): Promise<boolean> {
  checkOptions("stopServer", options, ["show"]);
  const { target, local } = configuredServer();
  const kind = local ? await startedBy(target) : null;
  if (kind === null) return false;
  if (kind === "docker") return await stopDocker({ exception: true, show: options.show });
  // Redis saves its data and closes the connection. It replies only if it refuses to shut down.
  await visit(target, (server) => server.ask(["SHUTDOWN"]));
  if (await waitUntil(async () => !await answers(target), WAIT_MS)) return true;
  throw new ConnectionError(`Redis at ${target.label} did not stop. See its log in ${dataFolder(target, "server")}`);
}

/** The state of the server at `url`, or of the one that the settings name. Never starts one. */
export async function serverStatus(url?: string): Promise<ServerStatus> {
  const { target, local } = url === undefined ? configuredServer() : { target: parseUrl(url), local: true };
  const database = new Database({ ...target, retryTimeout: 500 });
  const unknown = { url: target.label, startedBy: null, version: null, pid: null, keys: null, dataDir: null };
  try {
    const keys = await database.size();
    const info = await database.command(["INFO", "server"]).catch(() => null);
    const kind = local ? await startedBy(target) : null;
    return {
      url: target.label,
      running: true,
      startedBy: kind,
      version: infoField(info, "valkey_version") ?? infoField(info, "redis_version") ?? null,
      pid: Number(infoField(info, "process_id")) || null,
      keys,
      dataDir: kind && dataFolder(target, kind === "docker" ? "docker" : "server"),
      problem: null,
    };
  } catch (error) {
    return { ...unknown, running: await answers(target), problem: (error as Error).message };
  } finally {
    await database.close();
  }
}
