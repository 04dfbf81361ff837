import { expectFunction, expectText } from "../input/arguments.ts";
import { productSetting } from "../settings/product.ts";
import { compileStrftime } from "./strftime.ts";
import { microsToUtcFloat } from "./utc_float.ts";
import { inZone, zoneOr } from "./zone.ts";

/** How `_ts` is shown. Without any of these it is a `utc_float`. */
export interface TimestampOptions {
  /** A strftime format. */
  tsFmt?: string | null;
  /** The IANA zone in which times are read and shown. The default is the `admin_timezone` setting. */
  tsTz?: string | null;
  /** Use the `admin_date_fmt` setting as the format. */
  adminFmt?: boolean;
  /** Makes `_ts` from the `utc_float`. */
  timestampFormatter?: (utcFloat: number) => unknown;
}

function formatterFor(format: string, tsTz?: string | null): (micros: number) => string {
  const zone = zoneOr(tsTz);
  const print = compileStrftime(format);
  return (micros) => print(inZone(micros, zone));
}

/** Shows a score as the settings `admin_date_fmt` and `admin_timezone` say. */
export function adminFormatter(tsTz?: string | null): (micros: number) => string {
  return formatterFor(productSetting("admin_date_fmt")!.value, tsTz);
}

/** The function from a score to its `_ts`, if the options ask for anything but a `utc_float`. */
export function timestampFormatter(options: TimestampOptions): ((micros: number) => unknown) | undefined {
  if (options.tsFmt) {
    expectText("tsFmt", options.tsFmt);
    return formatterFor(options.tsFmt, options.tsTz);
  }
  if (options.adminFmt) return adminFormatter(options.tsTz);
  const custom = options.timestampFormatter;
  if (!custom) return undefined;
  expectFunction("timestampFormatter", "its value", custom);
  return (micros) => custom(microsToUtcFloat(micros));
}
