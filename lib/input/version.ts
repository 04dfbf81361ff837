import { ValidationError } from "../errors.ts";
import { expectText } from "./arguments.ts";

/**
 * A version's major and minor numbers, and the rest as text. A leading `v` is skipped.
 *
 * ```ts
 * import { stringToVersionTuple } from "@redis-helper/core/input";
 * stringToVersionTuple("3.10.2rc1"); // [3, 10, "2rc1"]
 * ```
 */
export function stringToVersionTuple(text: string): [major: number, minor: number, patch: string] {
  expectText("stringToVersionTuple", text);
  const found = /^v?(\d+)(?:\.(\d+))?\.?(.*)$/is.exec(text.trim());
  if (!found) {
    throw new ValidationError(`stringToVersionTuple: expected a version such as 1.2.3, found ${JSON.stringify(text)}`);
  }
  return [Number(found[1]), Number(found[2] ?? 0), found[3]];
}
