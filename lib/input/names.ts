import { expectText } from "./arguments.ts";

/** Words that cannot name a variable in a module, or that would be unusable as one. */
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in Infinity instanceof interface let NaN new null package private protected
  public return static super switch this throw true try typeof undefined var void while with yield`.split(/\s+/),
);

/**
 * Turns text into a valid JavaScript variable name. Letters of any script are kept.
 *
 * ```ts
 * import { makeVarName } from "@redis-helper/core/input";
 * makeVarName("my-var name"); // "my_var_name"
 * makeVarName("class"); // "_class"
 * ```
 */
export function makeVarName(text: string): string {
  expectText("makeVarName", text);
  const name = text.trim().replace(/\P{ID_Continue}/gu, "_");
  return /^[\p{ID_Start}_]/u.test(name) && !RESERVED.has(name) ? name : `_${name}`;
}
