/** The function `route`. */
import { looksRandom } from "./ids.ts";

const ORIGIN = /^(?:[a-z][a-z\d+.-]{0,30}:)\/\/[^/?#]*/i;
const EXTENSION = /\.[a-z][a-z\d]{0,4}$/i;
/** Names that have digits as ids do: versions, and the names of algorithms and standards. */
const NAME_WITH_DIGITS =
  /^(?:v\d{1,3}(?:\.\d{1,3}){0,2}(?:(?:alpha|beta)\d?)?|(?:sha|aes|rs|x|iso|utf)-?\d{1,4}|ec2)$/i;

function isId(segment: string): boolean {
  if (/.(?:@|%40)./.test(segment)) return true;
  if (!/\d/.test(segment)) return looksRandom(segment);
  if (NAME_WITH_DIGITS.test(segment)) return false;
  // The digits of an escaped character, as in `caf%C3%A9`, are no sign of an id.
  const plain = segment.replace(/%[\da-f]{2}/gi, "_");
  const digits = plain.length - plain.replace(/\d/g, "").length;
  if (digits >= 3 || /(?:^|[-_.:,])\d+(?:$|[-_.:,])/.test(plain)) return true;
  if (plain.length >= 4 && /^[\da-f]+$/i.test(plain)) return true;
  // One or two digits make an id only in a long code. `oauth2` and `i18n` are names.
  return digits > 0 && plain.length >= 10 && /\d[a-z]/i.test(plain) && /^[\w-]+$/.test(segment);
}

function withoutId(segment: string): string {
  if (/^[a-z]{0,5}$/.test(segment)) return segment;
  const extension = /@|%40/.test(segment) ? "" : EXTENSION.exec(segment)?.[0] ?? "";
  return isId(segment.slice(0, segment.length - extension.length)) ? `:id${extension}` : segment;
}

/** The path of a URL with `:id` in place of each id, or `null` for a value that is neither a URL nor a path. */
export function routeOf(value: unknown): string | null {
  if (typeof value !== "string") return null;
  const origin = value[0] === "/" ? "" : ORIGIN.exec(value)?.[0];
  if (origin === undefined) return null;
  const end = value.search(/[?#]/);
  const path = value.slice(origin.length, end < 0 ? undefined : end);
  return path.split("/").map(withoutId).join("/") || "/";
}
