/** The `next` of a page: a place in one query's order, as URL-safe text. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { QueryError } from "../../../errors.ts";
import { isPlainObject } from "../../../input/paths.ts";
import { decodeValue, encodeValue } from "../../item/values.ts";
import { type Place, sortable } from "../language/order.ts";

export interface Cursor {
  place: Place;
  /** How many items the pages so far have given. */
  position: number;
  /** The time that the first page counted back from, so that a range such as `since` stays where it was. */
  now?: number;
}

const MARK_LENGTH = 11;

function markOf(text: string): string {
  return createHash("sha256").update(text).digest("base64url").slice(0, MARK_LENGTH);
}

/** A short hash of whatever decides a query's matches and their order. The order of an object's keys plays no part. */
export function fingerprint(parts: unknown): string {
  const plain = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(plain);
    if (isPlainObject(part)) return { entries: Object.keys(part).sort().map((key) => [key, plain(part[key])]) };
    return `${typeof part} ${part instanceof Date ? part.getTime() : String(part)}`;
  };
  return markOf(JSON.stringify(plain(parts)));
}

export function writeCursor({ place: { values, score, id }, position, now }: Cursor, query: string): string {
  const parts = [score, id, position, now ?? null, ...values.map((value) => encodeValue(value))];
  const body = query + Buffer.from(JSON.stringify(parts)).toString("base64url");
  return markOf(body) + body;
}

export function readCursor(text: unknown, query: string, keys: number, caller: string): Cursor {
  const refuse = (why: string): never => {
    throw new QueryError(
      `${caller}: the cursor ${why}. Pass the last page's \`next\` as it is, with the same terms and options: ` +
        "page(terms, { ...options, after: next })",
    );
  };
  if (typeof text !== "string") return refuse(`is text, found ${typeof text}`);
  const body = text.slice(MARK_LENGTH);
  if (markOf(body) !== text.slice(0, MARK_LENGTH)) return refuse("is damaged");
  if (!body.startsWith(query)) return refuse("is from another query");
  try {
    const [score, id, position, now, ...texts] = JSON.parse(
      Buffer.from(body.slice(MARK_LENGTH), "base64url").toString(),
    );
    const sound = [score, position, now ?? 0].every(Number.isFinite) && Number.isSafeInteger(id) && id > 0;
    // A visitor can forge a cursor, and a short text can encode a huge array. So only sortable values are decoded.
    const plain = texts.length === keys &&
      texts.every((value: string) => /^(?!~)|^~\[\["(Date|BigInt)","[^"]*"\]\]$/.test(value));
    if (sound && plain) {
      return { place: { score, id, values: texts.map(decodeValue).map(sortable) }, position, now: now ?? undefined };
    }
  } catch {
    // Reported below.
  }
  return refuse("is damaged");
}
