import { fileURLToPath } from "node:url";
import { SettingsError } from "../errors.ts";
import { kindOf } from "../input/arguments.ts";
import { readTextFile } from "../input/files.ts";
import { files } from "./defaults.gen.ts";

/** A package's default settings: the `file:` URL of its `settings.ini`, or that file's text. */
export type Defaults = URL | { text: string };

/** The name under which this package keeps its own settings. */
export const PRODUCT = "redis-helper";

/** This package's own default settings. */
export const PRODUCT_DEFAULTS: { text: string } = { text: files["settings.ini"] };

/** The defaults that a caller gave, checked. This package's own are known without being given. */
export function resolveDefaults(name: string, defaults: Defaults | undefined): Defaults | undefined {
  if (defaults === undefined) return name === PRODUCT ? PRODUCT_DEFAULTS : undefined;
  if (defaults instanceof URL ? defaults.protocol === "file:" : typeof defaults?.text === "string") return defaults;
  const found = defaults instanceof URL ? `a URL of ${defaults.protocol}` : kindOf(defaults);
  throw new SettingsError(
    `Expected defaults as new URL("./settings.ini", import.meta.url) on the local disk, or as { text }, found ${found}`,
  );
}

/** The text of the defaults, and what to call them in a message. */
export function readDefaults(defaults: Defaults): { text: string; origin: string } {
  if (!(defaults instanceof URL)) return { text: defaults.text, origin: "the default settings" };
  const origin = fileURLToPath(defaults);
  return { text: readTextFile(origin, SettingsError), origin };
}
