import { LimitError, ValidationError } from "../errors.ts";
import { LIMITS } from "../limits.ts";

/** The kind of a value, for an error message. The value itself may be a secret, so it is left out. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** Refuses anything but a string. */
export function expectText(caller: string, value: unknown): asserts value is string {
  if (typeof value !== "string") throw new ValidationError(`${caller}: expected a string, found ${kindOf(value)}`);
}

/** Refuses anything but an object that is not an array. */
export function expectObject(caller: string, value: unknown): asserts value is Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new ValidationError(`${caller}: expected an object, found ${kindOf(value)}`);
  }
}

/** Refuses anything but a function. `role` says what the function is for. */
export function expectFunction(caller: string, role: string, value: unknown): void {
  if (typeof value !== "function") {
    throw new ValidationError(`${caller}: expected a function as ${role}, found ${kindOf(value)}`);
  }
}

/** Whether `for…of` can walk the value. */
export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof (value as Partial<Iterable<unknown>> | null | undefined)?.[Symbol.iterator] === "function";
}

/** Refuses what `for…of` cannot walk. */
export function expectIterable(caller: string, value: unknown): void {
  if (!isIterable(value)) {
    throw new ValidationError(`${caller}: expected an array or another iterable, found ${kindOf(value)}`);
  }
}

/** Stops a recursion at the nesting limit, which also ends the walk of a value that contains itself. */
export function checkDepth(caller: string, depth: number): void {
  if (depth > LIMITS.nesting) {
    throw new LimitError(`${caller}: the input is nested more than ${LIMITS.nesting} levels deep. Flatten it first.`);
  }
}
