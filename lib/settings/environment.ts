import { readVariable } from "./access.ts";

/**
 * The section that settings come from: the `APP_ENV` variable, or `dev`.
 *
 * ```ts
 * import { appEnv } from "@redis-helper/core/settings";
 * console.log(`Running as ${appEnv()}`);
 * ```
 */
export function appEnv(): string {
  return readVariable("APP_ENV")?.trim() || "dev";
}

/** The environment variable that overrides a key: the one of the same name, else of its name in upper case. */
export function overrideOf(key: string): { variable: string; value: string } | undefined {
  for (const variable of [key, key.toUpperCase()]) {
    const value = readVariable(variable);
    if (value !== undefined) return { variable, value };
  }
  return undefined;
}
