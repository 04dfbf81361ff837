/** Reads the text form of terms: `status:400, status:>=500, host:!a, name:"a, b"`. */
import { QueryError } from "../../../errors.ts";
import { brief } from "../../definition/rules.ts";
import { endOfQuote, firstOutside, unescaped } from "./brackets.ts";

export type Operator = "" | "!" | ">" | ">=" | "<" | "<=";

export interface WrittenTerm {
  field: string;
  operator: Operator;
  text: string;
  quoted: boolean;
}

/** What a comparison takes for a number, unless it is in quotes. */
export const WRITTEN_NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

export function* readTerms(source: string, caller: string): Generator<WrittenTerm> {
  let at = 0;
  let start = 0;
  let bracketsClose = true;
  const take = (pattern: RegExp): string => {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0] ?? "";
    at += text.length;
    return text;
  };
  const refuse = (why: string): never => {
    const term = source.slice(start, at) + take(/[^,;|]*/y);
    throw new QueryError(`${caller}: the term ${JSON.stringify(brief(term.trim()))} ${why}`);
  };
  const quoted = (): string | undefined => {
    if (source[at] !== '"') return undefined;
    const [first, end] = [at + 1, endOfQuote(source, at)];
    at = end < 0 ? source.length : end;
    if (end < 0) refuse("has a quote that is not closed");
    const text = unescaped(source.slice(first, end - 1));
    take(/\s*/y);
    return text;
  };
  const bareField = (): string => {
    const plain = take(/[^:,;|]*/y);
    // The brackets of `bin(ms, 100)` hold a comma, and those of the measure `share(status:500)` hold a colon.
    const goesOn = plain.includes("(") && (source[at] !== ":" || /^(?:share|countIf)\(/i.test(plain));
    if (goesOn && bracketsClose) {
      const end = firstOutside(source, ":,;|", start);
      // A bracket that never closes is looked for only once, since each look reads the whole rest of the text.
      if (end < 0) bracketsClose = false;
      else at = end;
    }
    return source.slice(start, at).trim();
  };

  for (take(/[\s,;|]*/y); at < source.length; take(/[\s,;|]*/y)) {
    start = at;
    const field = quoted() ?? bareField();
    if (!take(/:\s*/y)) {
      const advice = /[=<>]/.test(field)
        ? `Terms use a colon, as in ${brief(field.replace(/\s*(?:==?|([<>]=?|!=))\s*/, ":$1"))}`
        : "Put a value that has , ; or | in double quotes";
      refuse(`is not field:value. ${advice}`);
    }
    const operator = take(/(?:!=?|[<>]=?)\s*/y).trim().replace("!=", "!") as Operator;
    const literal = quoted();
    const text = literal ?? take(/[^,;|]*/y).trim();
    if (literal === undefined && text === "") refuse('has no value. Write "" for empty text, or null for none');
    if (at < source.length && !",;|".includes(source[at])) refuse("goes on after its closing quote");
    yield { field, operator, text, quoted: literal !== undefined };
  }
}
