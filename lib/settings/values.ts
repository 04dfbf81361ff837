import { SettingsError } from "../errors.ts";
import { expectText } from "../input/arguments.ts";
import { type ConvertOptions, fromString, stringToConvertedList } from "../input/convert.ts";
import { readTextFile } from "../input/files.ts";
import { checkOptions } from "../options.ts";
import { type Defaults, readDefaults, resolveDefaults } from "./defaults.ts";
import { appEnv, overrideOf } from "./environment.ts";
import { inherited, type Ini, parseIni } from "./ini.ts";
import { findSettingsFile, notFound } from "./search.ts";

/** A setting's value. Text with a comma in it is a list. */
export type SettingValue = string | number | boolean | null | (string | number | boolean | null)[];

/** Options of `getAllSettings`. */
export interface SettingsOptions {
  /** Leaves numbers as text, so that the version `3.10` does not become 3.1. */
  keepNumAsString?: boolean;
  /** Copied to the user's folder on first use, or used from memory where that cannot be done. */
  defaults?: Defaults;
}

/** Options of `settingsGetter`. */
export interface SettingsGetterOptions extends SettingsOptions {
  /** The section to read. `appEnv()` unless set. */
  section?: string;
}

/** Gives one setting, or the fallback (`null` unless given) when it is set nowhere. */
export type SettingGetter = <Fallback = null>(key: string, fallback?: Fallback) => SettingValue | Fallback;

function load(name: string, given: Defaults | undefined): Ini {
  const defaults = resolveDefaults(name, given);
  const path = findSettingsFile(name, defaults);
  if (path) return parseIni(readTextFile(path, SettingsError), path);
  if (!defaults) throw notFound(name);
  const { text, origin } = readDefaults(defaults);
  return parseIni(text, origin);
}

function convert(text: string, { keepNumAsString }: ConvertOptions): SettingValue {
  return text.includes(",") ? stringToConvertedList(text, { keepNumAsString }) : fromString(text, { keepNumAsString });
}

/**
 * Every section of a package's `settings.ini`, with converted values. Each section inherits from `[default]`, and an
 * environment variable with a key's name, or that name in upper case, overrides it.
 *
 * ```ts
 * import { appEnv, getAllSettings } from "@redis-helper/core/settings";
 * const defaults = { text: "[default]\nworkers = 4\n[dev]\nhosts = a, b" };
 * getAllSettings("", { defaults })[appEnv()]; // { workers: 4, hosts: ["a", "b"] }, unless there is a ./settings.ini
 * ```
 */
export function getAllSettings(name = "", options: SettingsOptions = {}): Record<string, Record<string, SettingValue>> {
  checkOptions("getAllSettings", options, ["keepNumAsString", "defaults"]);
  const ini = load(name, options.defaults);
  const section = (header: string): Record<string, SettingValue> =>
    Object.fromEntries(
      Array.from(inherited(ini, header), ([key, text]) => [key, convert(overrideOf(key)?.value ?? text, options)]),
    );
  return Object.fromEntries(Array.from(ini.keys(), (header) => [header, section(header)]));
}

/**
 * Reads a package's `settings.ini` once, and makes a function that looks a key up: in the environment, then the
 * section, then `[default]`.
 *
 * ```ts
 * import { settingsGetter } from "@redis-helper/core/settings";
 * const setting = settingsGetter("", { defaults: { text: "[default]\nworkers = 4" } });
 * setting("retries", 3); // 3
 * ```
 */
export function settingsGetter(name = "", options: SettingsGetterOptions = {}): SettingGetter {
  checkOptions("settingsGetter", options, ["section", "keepNumAsString", "defaults"]);
  const { section = appEnv() } = options;
  expectText("settingsGetter: section", section);
  const values = inherited(load(name, options.defaults), section);
  return <Fallback>(key: string, fallback = null as Fallback): SettingValue | Fallback => {
    expectText("A setting's key", key);
    const text = (overrideOf(key) ?? overrideOf(key.toLowerCase()))?.value ?? values.get(key.toLowerCase());
    return text === undefined ? fallback : convert(text, options);
  };
}
