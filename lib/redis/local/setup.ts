import { mkdir, realpath } from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import { ConnectionError, SettingsError } from "../../errors.ts";
import { lacksPermission } from "../../runtime/mod.ts";
import { productSetting } from "../../settings/product.ts";
import { Setback } from "../failures.ts";
import { ConnectedServer } from "../connected_server.ts";
import { sleep } from "../timers.ts";
import type { Target } from "../url.ts";

/** The folder of the local server on this port, under the user's data folder. */
export function dataFolder(target: Target, kind: "server" | "docker"): string {
  const home = process.env.HOME;
  const base = process.env.XDG_DATA_HOME || process.env.LOCALAPPDATA || (home && join(home, ".local", "share"));
  if (!base) throw new ConnectionError("A local Redis needs a data folder. Set HOME or XDG_DATA_HOME.");
  return join(base, "redis-helper", `${kind}-${target.addresses[0].port}`);
}

/** Makes the data folder, which only this user may read, and gives its real path. */
export async function makeDataFolder(target: Target, kind: "server" | "docker"): Promise<string> {
  const folder = dataFolder(target, kind);
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    return await realpath(folder);
  } catch (error) {
    if (lacksPermission(error)) throw error;
    const advice = "Point XDG_DATA_HOME at a writable folder";
    throw new ConnectionError(`Cannot make the local Redis's data folder: ${(error as Error).message}. ${advice}.`);
  }
}

/**
 * Whether the server keeps its data, which it does unless `rm = True`. A guess could lose data, so a typo is refused.
 */
export function keepsData(): boolean {
  const rm = String(productSetting("rm")?.value ?? "");
  if (/^(true|yes|on|1)$/i.test(rm)) return false;
  if (/^(false|no|off|0|none|null|)$/i.test(rm)) return true;
  throw new SettingsError(`The setting rm must be True or False, found ${JSON.stringify(rm)}`);
}

/** The configuration of a server that we start, in a container or not. It makes the server accept the URL. */
export function directives({ login: { username, password }, db }: Target): string[][] {
  const lines = [["appendonly", keepsData() ? "yes" : "no"], ["save", ""]];
  // One value over this many bytes (64 by default) makes Redis store a whole item in a form that takes far more
  // memory. Redis 7 renamed the setting to `hash-max-listpack-value`, but every server knows the old name.
  lines.push(["hash-max-ziplist-value", "1024"]);
  if (db > 15) lines.push(["databases", String(db + 1)]);
  if (password) lines.push(["requirepass", password]);
  if (username && username !== "default") {
    lines.push(["user", username, "on", password ? `>${password}` : "nopass", "~*", "+@all"]);
  }
  return lines;
}

/** Connects to the server for a moment. Gives `undefined` if no Redis answers there. */
export async function visit<T>(target: Target, use: (server: ConnectedServer) => Promise<T>): Promise<T | undefined> {
  let server: ConnectedServer | undefined;
  try {
    server = await ConnectedServer.open(target.addresses[0], { ...target, db: 0 });
    return await use(server);
  } catch (error) {
    if (error instanceof Setback) return undefined;
    throw error;
  } finally {
    server?.socket.retire();
  }
}

/** Whether a Redis answers, even if only to refuse the login or to say that it is loading. */
export async function answers(target: Target): Promise<boolean> {
  return await visit(target, () => Promise.resolve(true)).catch((error) => error instanceof ConnectionError) ?? false;
}

/** Polls until `done`, for at most `ms`. */
export async function waitUntil(done: () => boolean | Promise<boolean>, ms: number): Promise<boolean> {
  const deadline = performance.now() + ms;
  while (!await done()) {
    if (performance.now() > deadline) return false;
    await sleep(20);
  }
  return true;
}
