/**
 * What must differ between Deno, Node.js and Bun. Everything else uses `node:` built-ins, which all three have. Deno's
 * own calls are kept where the `node:` ones would ask for more permissions, or print values in another style.
 */
import { realpathSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import module from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import util from "node:util";

/** Deno's namespace, on Deno. */
export const deno: typeof Deno | undefined = globalThis.Deno;
const bun = (globalThis as { Bun?: { Transpiler: new (options: object) => { transformSync(code: string): string } } })
  .Bun;

/** The command that runs programs here. */
export const runtime: "deno" | "bun" | "node" = deno ? "deno" : bun ? "bun" : "node";

if (runtime === "node" && parseInt(process.versions.node) < 22) {
  throw new Error(`redis-helper needs Node.js 22 or later, and this is ${process.version}.`);
}

/** Before 1.3.13, Bun checks the name on a server's certificate only if it is given a `servername`. */
export const needsServerName: boolean = bun !== undefined &&
  process.versions.bun!.localeCompare("1.3.13", "en", { numeric: true }) < 0;

/** Lets the process end while this timer waits. Before Deno 2.8 a timer is a number. */
export function unrefTimer(timer: number | { unref(): unknown }): void {
  if (typeof timer === "number") deno?.unrefTimer(timer);
  else timer.unref();
}

/** One of Deno's permissions. */
export type Permission =
  | { name: "read" | "write"; path: string }
  | { name: "env"; variable: string }
  | { name: "sys"; kind: "uid" };

/** Whether the permission is granted already. Never prompts. Only Deno withholds any. */
export function granted(permission: Permission): boolean {
  try {
    return !deno || deno.permissions.querySync(permission).state === "granted";
  } catch {
    return false;
  }
}

/** Whether Deno refused the call for want of a permission. */
export function lacksPermission(error: unknown): boolean {
  return (error as Error | undefined)?.name === "NotCapable";
}

/** The system's name for a failure, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** The path of the script that the process was started with. Throws if there is none. */
export function mainScript(): string {
  return deno ? fileURLToPath(deno.mainModule) : realpathSync(process.argv[1]);
}

/** Makes a private folder among the temporary files. */
export function makeTempFolder(prefix: string): Promise<string> {
  return deno ? deno.makeTempDir({ prefix }) : mkdtemp(join(tmpdir(), prefix));
}

/** A value as the console shows it. `maxStringLength` cuts the strings inside it. */
export function inspect(
  value: unknown,
  options: { colors?: boolean; compact?: true; depth?: number; breakLength?: number; maxStringLength?: number } = {},
): string {
  if (!deno) return util.inspect(value, { depth: 4, ...options });
  const { maxStringLength, ...shared } = options;
  return deno.inspect(value, maxStringLength ? { ...shared, strAbbreviateSize: maxStringLength } : shared);
}

/** TypeScript as JavaScript. Before Node.js 22.13 it stays as it is, which will do for a JavaScript file. */
export function stripTypes(source: string): string {
  if (bun) return new bun.Transpiler({ loader: "ts" }).transformSync(source);
  return module.stripTypeScriptTypes?.(source) ?? source;
}
