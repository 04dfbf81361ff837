/**
 * Settings from a `settings.ini`, by section, with converted values and overrides from the environment.
 *
 * ```ts
 * import { settingsGetter } from "@redis-helper/core/settings";
 * const setting = settingsGetter("", { defaults: { text: "[default]\nworkers = 4" } });
 * console.log(setting("workers", 1));
 * ```
 *
 * @module
 */
export type { Defaults } from "./defaults.ts";
export { appEnv } from "./environment.ts";
export { type DefaultFileOptions, getDefaultSettingsFile, getSettingsFile, type SettingsFileOptions } from "./files.ts";
export { type SyncOptions, syncSettingsFile } from "./sync.ts";
export {
  getAllSettings,
  type SettingGetter,
  settingsGetter,
  type SettingsGetterOptions,
  type SettingsOptions,
  type SettingValue,
} from "./values.ts";
export { RedisHelperError, SettingsError, ValidationError } from "../errors.ts";
