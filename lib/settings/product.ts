/** This package's own settings, as raw text with their sources. */
import { SettingsError } from "../errors.ts";
import { readTextFile } from "../input/files.ts";
import { PRODUCT, PRODUCT_DEFAULTS } from "./defaults.ts";
import { appEnv, overrideOf } from "./environment.ts";
import { findSection, inherited, type Ini, parseIni } from "./ini.ts";
import { findSettingsFile } from "./search.ts";

/** A setting in force. */
export interface ProductSetting {
  /** The text as written, neither split nor converted. It may hold a password. */
  value: string;
  source: "environment" | "file" | "defaults";
  /** The variable's name, the file's path, or `built-in defaults`. */
  origin: string;
}

interface Layer extends Omit<ProductSetting, "value"> {
  ini: Ini;
}

/** Settings that the defaults leave unset. */
const OPTIONAL_KEYS = ["admin_timezone"];

let loaded: Layer[] | undefined;

/** The user's file, if there is one, and then the defaults. */
function layers(): Layer[] {
  if (loaded) return loaded;
  const layer = (source: Layer["source"], origin: string, text: string): Layer => {
    return { source, origin, ini: parseIni(text, origin) };
  };
  const path = findSettingsFile(PRODUCT, PRODUCT_DEFAULTS);
  const file = path ? [layer("file", path, readTextFile(path, SettingsError))] : [];
  return loaded = [...file, layer("defaults", "built-in defaults", PRODUCT_DEFAULTS.text)];
}

function fromFiles(key: string): ProductSetting | undefined {
  const section = appEnv();
  // A mistyped APP_ENV must not inherit a database.
  if (key === "redis_url" && !layers().some(({ ini }) => findSection(ini, section))) return undefined;
  for (const { ini, source, origin } of layers()) {
    const values = inherited(ini, section);
    // A key indented by accident continues the value above it. The defaults must not quietly take its place.
    for (const [above, text] of values) {
      if (text.split("\n").slice(1).some((line) => line.split(/[=:]/)[0].trim().toLowerCase() === key)) {
        throw new SettingsError(`${origin}: ${key} is indented, so it continues the value of ${above}. Unindent it.`);
      }
    }
    const value = values.get(key);
    if (value !== undefined) return { value, source, origin };
  }
  return undefined;
}

function lookUp(key: string): ProductSetting | undefined {
  if (key === "port") {
    // Hosts set PORT for their web servers. The port that counts is the one in the URL.
    const url = lookUp("redis_url");
    const address = url && URL.parse(url.value);
    return address?.hostname ? { ...url!, value: address.port || "6379" } : undefined;
  }
  const override = overrideOf(key);
  return override ? { value: override.value, source: "environment", origin: override.variable } : fromFiles(key);
}

/**
 * A setting for the `APP_ENV` section: from the environment, else the user's file, else the defaults. The file is read
 * once per process. A `redis_url` that none of them gives is a `SettingsError`.
 */
export function productSetting(key: string): ProductSetting | undefined {
  const setting = lookUp(key);
  if (key !== "redis_url" || setting?.value) return setting;
  const [{ source, origin }] = layers();
  const section = appEnv();
  throw new SettingsError(
    `No redis_url is set for APP_ENV=${section}. Set REDIS_URL, or put a redis_url in a [${section}] section of ` +
      `${source === "file" ? origin : `~/.config/${PRODUCT}/settings.ini`}.`,
  );
}

/** Every setting that has a value, sorted by key. */
export function productSettings(): (ProductSetting & { key: string })[] {
  const written = layers().flatMap(({ ini }) => [...inherited(ini, appEnv()).keys()]);
  const known = [...layers().at(-1)!.ini.values()].flatMap((section) => [...section.keys()]);
  return [...new Set([...written, ...known, ...OPTIONAL_KEYS])].sort().flatMap((key) => {
    const setting = lookUp(key);
    return setting ? [{ key, ...setting }] : [];
  });
}
