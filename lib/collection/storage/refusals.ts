/** A script refuses by replying with a word and its details. This turns them into errors. */
import {
  ConflictError,
  ConnectionError,
  DefinitionError,
  LimitError,
  NotFoundError,
  OutcomeUnknownError,
  QueryError,
  RedisHelperError,
  UniqueError,
  ValidationError,
} from "../../errors.ts";
import { isPlainObject } from "../../input/paths.ts";
import { LIMITS } from "../../limits.ts";
import type { Reply } from "../../redis/database.ts";
import { RIGHTS } from "../../redis/failures.ts";
import { TIME_OPTIONS } from "../../time/ranges.ts";
import { type Layout, NEWEST_FORMAT, uniqueFieldOf } from "../definition/layout.ts";
import { brief } from "../definition/rules.ts";
import { decodeValue } from "../item/values.ts";

function unindexed(field: string, layout: Layout): string {
  const usable = new Set([...layout.indexes.map((index) => index.field), uniqueFieldOf(layout) ?? []].flat());
  const listed = usable.size > 0 ? `The indexed fields are: ${[...usable].join(", ")}` : "No field is";
  const advice = [...TIME_OPTIONS, "limit", "count"].includes(field)
    ? `Options go after the terms, as in find("", { ${field} })`
    : `Any field can be searched with the option filter, as in find("", { filter: ${
      JSON.stringify(`${brief(field)}:…`)
    } }). To use it in terms, add it to indexFields`;
  return `${JSON.stringify(brief(field))} is not indexed. ${listed}. ${advice}`;
}

/** A database's error speaks of one step. For work in many steps, this adds what the earlier ones `did`. */
export function afterSteps(error: unknown, did: string): unknown {
  if (!(error instanceof ConnectionError || error instanceof OutcomeUnknownError)) return error;
  const Class = error.constructor as typeof RedisHelperError;
  return new Class(`${did}, and the next step failed: ${error.message}`, { cause: error });
}

/** The collection was made again with other shards. Work that has not begun starts again, so few callers see this. */
export class Resharded extends DefinitionError {
  override name = "DefinitionError";

  /** With `isNews`, the server has just said so, and the collection has yet to be opened again. */
  constructor(baseKey: string, readonly isNews = false) {
    super(`${baseKey} was cleared and made again with other shards during this call. Try again`);
  }
}

export class Refusal {
  readonly code: string;
  readonly details: string[];

  constructor(reply: readonly Reply[]) {
    [this.code, ...this.details] = reply as string[];
  }

  /** Whether it says that there is no such collection. */
  get isGone(): boolean {
    return this.code === "missing" || this.code === "clearing";
  }

  /** Whether it says that the definition lacks something that the call needs. */
  get lacksDefinition(): boolean {
    return ["unindexed", "no_insert_ts", "no_ttl", "no_feed"].includes(this.code);
  }

  toError(baseKey: string): RedisHelperError {
    return errorFor(baseKey, this.code, this.details);
  }
}

const ONE_UNIQUE_FIELD = "uniqueField takes only one name, and this text is taken for that name. " +
  "For several unique fields, declare uniqueIndexes in its place, and call reindex() once";

const OPERATOR = /^\$?(gte?|lte?|not|ne|eq|in|min|max|startsWith|endsWith|contains|ignoreCase)$/;

/** The error for a field that holds `found` rather than `expected`, both encoded. */
function conflict(field: string, found: string, expected: string): RedisHelperError {
  const difference = `${field} is ${brief(found)}, not the expected ${brief(expected)}`;
  const wanted = decodeValue(expected);
  const names = isPlainObject(wanted) ? Object.keys(wanted) : [];
  if (names.length === 0 || !names.every((name) => OPERATOR.test(name))) {
    return new ConflictError(`${difference}. Read the item again`);
  }
  // An object like { gte: 1 } can be a real value. Where the field holds no object it is a mistake, and no retry helps.
  const Class = found.startsWith("{") || found.startsWith("~[{") ? ConflictError : ValidationError;
  return new Class(
    `${difference}. expect and check compare values, and take no operators. ` +
      "To keep a number within bounds, use increment with min or max",
  );
}

/** A target as the user wrote it: an id, or a unique value in quotes. */
function nameOf(baseKey: string, target: string): string {
  return target[0] === "#" ? `${baseKey}:${target.slice(1)}` : `"${brief(target.slice(1))}"`;
}

function errorFor(baseKey: string, code: string, [subject, first, second, third]: string[]): RedisHelperError {
  const field = `${baseKey}: the field ${JSON.stringify(subject)}`;
  switch (code) {
    case "duplicate":
      return new UniqueError(
        `${field} is unique, and ${baseKey}:${second} already has ${brief(first)}` +
          (third === "index" ? "" : ". To change that item, use upsert()"),
        { field: subject },
      );
    case "not_unique":
      return new ValidationError(
        `${field} is the unique field, so every item needs a string or a number in it` +
          (/[,;|]/.test(subject) ? `. ${ONE_UNIQUE_FIELD}` : ""),
      );
    case "negative_zero":
      return new ValidationError(`${field} is the unique field, and with shards it cannot be -0. Use 0`);
    case "below_min":
      return new ValidationError(`${field} would become ${first}, which is below the min of ${second}`);
    case "above_max":
      return new ValidationError(`${field} would become ${first}, which is above the max of ${second}`);
    case "no_feed":
      return new DefinitionError(
        `${baseKey} keeps no change feed. Declare it with feed: "7:days", or another duration`,
      );
    case "denied":
      return new ConnectionError(
        `${baseKey}: this user needs ${subject} on ${first}, so nothing was written. ${RIGHTS}.`,
      );
    case "immutable":
      return new ValidationError(`${field} is the unique field and cannot change. Add a new item and delete this one`);
    case "not_found":
      return new NotFoundError(`${baseKey} has no item ${nameOf(baseKey, subject)}`);
    case "absent":
      return new ConflictError(`${baseKey} has no item ${nameOf(baseKey, subject)}, which the transaction checks`);
    case "present":
      return new ConflictError(
        `${baseKey} has the item ${nameOf(baseKey, subject)}, which the transaction expects to be absent`,
      );
    case "other_id":
      return new ValidationError(
        `${baseKey}: the data has the _id ${baseKey}:${first}, but is for ${baseKey}:${subject}`,
      );
    case "inexact":
      return new ValidationError(`${field} holds ${brief(first)}, and cannot hold the sum exactly`);
    case "no_ttl":
      return new DefinitionError(`${baseKey} has no items that expire. Declare it with ttl: true, or with a duration`);
    case "no_unique":
      return new DefinitionError(`${baseKey}: upsert needs a uniqueField`);
    case "unindexable":
      return new ValidationError(
        `${field} is indexed, so it takes only a string, a number, a boolean or null. ` +
          "Arrays and objects need no index: the option filter searches them",
      );
    case "long":
      return new LimitError(`${field} is an index or unique field, so its value is at most 1 KiB`);
    case "large":
      return new LimitError(`${baseKey}: the item would pass 16 MiB or ${LIMITS.itemFields} fields. Split it`);
    case "conflict":
      return conflict(field, first, second);
    case "not_number":
      return new ValidationError(`${field} holds ${brief(first)}, and only a number can be incremented`);
    case "unindexed":
      return new QueryError(`${baseKey}: ${unindexed(subject, JSON.parse(first))}`);
    case "no_insert_ts":
      return new QueryError(`${baseKey} keeps no insertion times. Declare it with insertTs: true`);
    case "resharded":
      return new Resharded(baseKey, true);
    case "format":
      return new DefinitionError(
        subject === "migrating"
          ? `${baseKey} is only partly copied. Wait for \`rh migrate\` or \`rh restore\` to end, or run it again`
          : `${baseKey} is stored in format ${subject}, and this version reads up to ${NEWEST_FORMAT}. Upgrade redis-helper`,
      );
    case "type":
      return new RedisHelperError(
        `${baseKey}: the key ${subject} has the wrong type (it should be a ${first}), so nothing was written. ` +
          "Something else made it: rename it, then run reindex()",
      );
    case "braces":
      return new ValidationError(
        `${baseKey}: this server puts the key ${subject} on another node than its collection, so nothing was written. ` +
          "Keep braces out of index values, or use a database with the Redis hashing policy",
      );
    case "occupied":
      return new RedisHelperError(
        `${baseKey}: the key ${subject} is in the way of the next item, so nothing was written. ` +
          "The count of ids is behind. Leave every key as it is, then run reindex()",
      );
    default:
      return new RedisHelperError(`${baseKey}: the definition keeps changing (${code}). Try again`);
  }
}
