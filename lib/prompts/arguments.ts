import { ValidationError } from "../errors.ts";

/** An error for an argument of the wrong kind. */
export function wrongArgument(caller: string, expected: string, found: unknown): ValidationError {
  const kind = found === null ? "null" : Array.isArray(found) ? "array" : typeof found;
  return new ValidationError(`${caller}: expected ${expected}, found ${kind}`);
}

/** Refuses anything but a string. */
export function checkText(caller: string, name: string, value: unknown): asserts value is string {
  if (typeof value !== "string") throw wrongArgument(caller, `${name} to be a string`, value);
}

/** Whether `value` is an object with fields of its own, which a forgotten `await` or a collection is not. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !(value instanceof Promise) && !(Symbol.iterator in value);
}

/** The members of an array or another iterable that is not a string. */
export function listOf<T>(caller: string, name: string, items: Iterable<T>): T[] {
  if (typeof items === "object" && items !== null && Symbol.iterator in items) return [...items];
  throw wrongArgument(caller, `${name} to be an array`, items);
}
