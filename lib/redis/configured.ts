import { SettingsError } from "../errors.ts";
import { productSetting } from "../settings/product.ts";
import { parseUrl, type Target } from "./url.ts";

/** The server that the settings name. */
export interface ConfiguredServer {
  readonly target: Target;
  /** Whether it is plain TCP on loopback, which is the only kind of server that we can start. */
  readonly local: boolean;
  /** Whether we may start it: it is local, and the URL does not come from `REDIS_URL`. */
  readonly startable: boolean;
}

/** Reads the `redis_url` setting. */
export function configuredServer(): ConfiguredServer {
  const setting = productSetting("redis_url")!;
  let target: Target;
  try {
    target = parseUrl(setting.value);
  } catch (error) {
    throw new SettingsError(`redis_url (from ${setting.origin}): ${(error as Error).message}`);
  }
  const loopback = /^(localhost|127(\.\d{1,3}){3}|::1)$/i.test(target.addresses[0].host);
  const local = loopback && !target.tls && target.masterName === undefined;
  return { target, local, startable: local && setting.source !== "environment" };
}
