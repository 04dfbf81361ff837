import { statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { delimiter, isAbsolute, join } from "node:path";
import process from "node:process";
import { ConnectionError } from "../../errors.ts";
import { lacksPermission } from "../../runtime/mod.ts";
import { runProgram, startDaemon } from "../../runtime/programs.ts";
import { answers, directives, makeDataFolder, visit, waitUntil } from "./setup.ts";
import { infoField } from "../reply.ts";
import { checkVersion } from "../failures.ts";
import type { Target } from "../url.ts";

const START_TIMEOUT_MS = 15_000;

/** The path of the first of these programs that is on the PATH. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(isAbsolute);
  const suffix = process.platform === "win32" ? ".exe" : "";
  return names.flatMap((name) => folders.map((folder) => join(folder, name + suffix))).find((path) => {
    try {
      const found = statSync(path);
      return found.isFile() && (suffix !== "" || (found.mode & 0o111) !== 0);
    } catch (error) {
      if (lacksPermission(error)) throw error;
      return false;
    }
  });
}

/** `redis-server`, else `valkey-server`. */
export function findServerProgram(): string | undefined {
  return findProgram("redis-server", "valkey-server");
}

/** One word of a configuration file. Escaping every unusual byte keeps a password or a path one word. */
function quote(text: string): string {
  const escape = (byte: number): string =>
    /[\w./:-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, "0")}`;
  return `"${Array.from(new TextEncoder().encode(text), escape).join("")}"`;
}

/** Both loopback addresses. A `-` tells Redis that IPv6 may be missing. Redis 6.0 assumes that, and has no `-`. */
async function loopbacks(program: string): Promise<string[]> {
  const { out } = await runProgram(program, ["--version"]);
  const version = /\bv=([\d.]+)/.exec(out)?.[1];
  checkVersion(version, program);
  return ["127.0.0.1", version?.startsWith("6.0.") ? "::1" : "-::1"];
}

/**
 * Starts a server that outlives this process. Gives its folder, or `undefined` if another script's server won. The port
 * is the lock: Redis binds it before it opens its data, so the loser of a race ends without touching anything.
 */
export async function spawnServer(program: string, target: Target, show: boolean): Promise<string | undefined> {
  const { host, port } = target.addresses[0];
  const folder = await makeDataFolder(target, "server");
  const log = join(folder, "redis.log");
  const bind = host.toLowerCase() === "localhost" ? await loopbacks(program) : [host];
  const lines = [["port", String(port)], ["bind", ...bind], ["dir", folder], ["logfile", log], ...directives(target)];
  if (show) console.error(`$ ${program} - (port ${port}, log in ${log})`);

  // The configuration goes in by stdin, which keeps the password out of the process list.
  const config = lines.map(([key, ...values]) => `${key} ${values.map(quote).join(" ")}\n`).join("");
  const child = await startDaemon(program, ["-"], folder, config);
  let exit: { code: number | null } | undefined;
  child.ended.then((code) => exit = { code });

  await waitUntil(async () => exit !== undefined || await answers(target), START_TIMEOUT_MS);
  // A server that cannot read its file answers for a moment before it ends.
  const settled = async (): Promise<boolean> =>
    exit !== undefined || await visit(target, (server) => server.ask(["PING"])).catch(() => true) !== undefined;
  await waitUntil(settled, 2000);
  if (!await waitUntil(() => answers(target), 500)) {
    if (!exit) child.kill();
    const last = (await readFile(log, "utf8").catch(() => "")).trim().split("\n").at(-1);
    const fate = exit ? `ended with status ${exit.code}` : "did not answer";
    throw new ConnectionError(`${program} ${fate} when started for ${target.label}. See ${log}${last && `: ${last}`}`);
  }
  const info = await visit(target, (server) => server.ask(["INFO", "server"])).catch(() => null);
  if (infoField(info ?? null, "process_id") === String(child.pid)) return folder;
  // The pid differs if another script's server got the port first (ours then exits), or if `program` is a wrapper.
  return await waitUntil(() => exit !== undefined, 1000) ? undefined : folder;
}
