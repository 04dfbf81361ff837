/**
 * Reads a field wherever one is written: a name or a path, a function such as `route(path)`, or arithmetic such as
 * `price * qty`.
 *
 * Items can have fields of any name, so no text is only a formula. `duration(ms)` may well be a column of a CSV file.
 * A stored field of that very name wins, and the formula gives the value for the items that lack it.
 */
import { brief } from "../../definition/rules.ts";
import { nameFault } from "../../item/item.ts";
import { endOfQuote, unescaped } from "./brackets.ts";
import { FUNCTION_NAMES, type FunctionName, readsTimes } from "./functions/table.ts";

export type Operator = "+" | "-" | "*" | "/";

/** How a value is worked out. The path `_ts` is the item's time. */
export type Formula =
  | { kind: "path"; path: string }
  | { kind: "number"; value: number }
  | { kind: "call"; name: FunctionName; argument: Formula; width: number; text: string }
  | { kind: "arithmetic"; operator: Operator; left: Formula; right: Formula };

export interface ParsedField {
  /** There is none for a plain name or path. */
  formula?: Formula;
  /** What is wrong with text that was meant as a formula. That is an error unless items have a field of this name. */
  fault?: string;
}

/** Formulas are worked out by recursion, so their size has a limit. */
const MOST_OPERANDS = 100;

const NAMES = FUNCTION_NAMES.join("|");
const CALL = new RegExp(String.raw`(${NAMES})\(`, "iy");
const SPACED_OPERATOR = /\s[-+*/](?=\s|$)/y;
const NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?$/i;
/** Text with none of these is a plain name: a call, an operator between spaces, or quotes around the whole of it. */
const SIGN_OF_FORMULA = new RegExp(String.raw`(?:^|\()(?:${NAMES})\(|\s[-+*/](?:\s|$)|^".*"$`, "is");

class Unreadable extends Error {}

class FormulaReader {
  #at = 0;
  #operands = 0;

  constructor(readonly text: string) {}

  #fail(why: string, at = this.#at): never {
    const before = this.text.slice(0, at).trimEnd();
    const place = before === "" ? "at its start" : `after ${JSON.stringify(before.slice(-30))}`;
    throw new Unreadable(`cannot be read ${place} (character ${at + 1}): ${why}`);
  }

  #match(pattern: RegExp, at = this.#at): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  #skipSpaces(): void {
    this.#at += this.#match(/\s*/y)![0].length;
  }

  #take(character: string): boolean {
    this.#skipSpaces();
    if (this.text[this.#at] !== character) return false;
    this.#at++;
    return true;
  }

  /** Takes the next operator if it is one of these. */
  #operator(among: string): Operator | undefined {
    this.#skipSpaces();
    const operator = this.text[this.#at];
    if (!this.#match(SPACED_OPERATOR, this.#at - 1) || !among.includes(operator)) return undefined;
    this.#at++;
    return operator as Operator;
  }

  #close(): void {
    if (!this.#take(")")) this.#failAtLeftover("a closing bracket is missing");
  }

  #failAtLeftover(otherwise: string): never {
    this.#fail(this.#match(/[-+*/]/y) ? "an operator needs a space on each side" : otherwise);
  }

  /** A name runs up to an operator, a comma or a closing bracket. It may have spaces and brackets: `Price (USD)`. */
  #name(): string {
    const start = this.#at;
    let depth = 0;
    for (; this.#at < this.text.length; this.#at++) {
      const character = this.text[this.#at];
      if (depth === 0 && (character === "," || character === ")" || this.#match(SPACED_OPERATOR))) break;
      if (character === "(") depth++;
      else if (character === ")") depth--;
    }
    if (depth > 0) this.#fail("a closing bracket is missing");
    return this.text.slice(start, this.#at).trimEnd();
  }

  #quotedName(): string {
    const end = endOfQuote(this.text, this.#at);
    if (end < 0) this.#fail("a quote is not closed");
    const name = unescaped(this.text.slice(this.#at + 1, end - 1));
    this.#at = end;
    return name;
  }

  #call(name: FunctionName): Formula {
    const start = this.#at;
    this.#at += name.length + 1;
    const time = readsTimes(name) && this.#match(/\s*_ts\s*(?=\))/y);
    if (time) this.#at += time[0].length;
    const argument: Formula = time ? { kind: "path", path: "_ts" } : this.#sum();
    let width = 0;
    if (name === "bin") {
      const written = this.#take(",") ? this.#name().trim() : "";
      width = NUMBER.test(written) ? Number(written) : 0;
      if (!(width > 0 && width < Infinity)) {
        this.#fail("bin needs a width above 0, as in bin(ms, 100)", this.#at - written.length);
      }
    }
    if (this.#take(",")) this.#fail(`${name} takes no more arguments`, this.#at - 1);
    this.#close();
    return { kind: "call", name, argument, width, text: this.text.slice(start, this.#at) };
  }

  #operand(): Formula {
    this.#skipSpaces();
    if (++this.#operands > MOST_OPERANDS) this.#fail(`a formula has at most ${MOST_OPERANDS} parts`);
    const [start, call] = [this.#at, this.#match(CALL)];
    if (call) return this.#call(call[1].toLowerCase() as FunctionName);
    if (this.#take("(")) {
      const inner = this.#sum();
      this.#close();
      return inner;
    }
    const isQuoted = this.text[start] === '"';
    const path = isQuoted ? this.#quotedName() : this.#match(/[-+*/](?:\s|$)/y) ? "" : this.#name();
    if (!isQuoted && path === "") this.#fail("a field or a number is missing");
    if (!isQuoted && NUMBER.test(path)) return { kind: "number", value: Number(path) };
    if (path === "_ts") this.#fail("_ts can be given to date, month, weekday and hour", start);
    if (nameFault(path)) this.#fail(`the name ${JSON.stringify(brief(path))} ${nameFault(path)}`, start);
    return { kind: "path", path };
  }

  #chain(operators: string, next: () => Formula): Formula {
    let left = next();
    for (let operator; (operator = this.#operator(operators));) {
      left = { kind: "arithmetic", operator, left, right: next() };
    }
    return left;
  }

  #sum(): Formula {
    return this.#chain("+-", () => this.#chain("*/", () => this.#operand()));
  }

  read(): Formula {
    const formula = this.#sum();
    this.#skipSpaces();
    if (this.#at === this.text.length) return formula;
    this.#failAtLeftover(this.text[this.#at] === ")" ? "this bracket was never opened" : "an operator is missing");
  }
}

/** It never throws. */
export function parseField(text: string): ParsedField {
  if (!SIGN_OF_FORMULA.test(text) || nameFault(text)) return {};
  try {
    const formula = new FormulaReader(text).read();
    // In `Size (w * h)` the operator is inside the name.
    return formula.kind === "path" && formula.path === text ? {} : { formula };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return { fault: `the field ${JSON.stringify(brief(text))} ${error.message}` };
  }
}

function pathsOfFormula(formula: Formula): string[] {
  switch (formula.kind) {
    case "path":
      return [formula.path];
    case "number":
      return [];
    case "call":
      return pathsOfFormula(formula.argument);
    case "arithmetic":
      return [...pathsOfFormula(formula.left), ...pathsOfFormula(formula.right)];
  }
}

/** The names and paths that a field is worked out from: `price` and `qty` for `price * qty`, or a plain name itself. */
export function pathsOfField(text: string): string[] {
  const { formula } = parseField(text);
  return formula ? [...new Set(pathsOfFormula(formula))] : [text];
}

/** The function that gives the field its values, such as `duration` for `duration(took)`. */
export function functionOfField(text: string): FunctionName | undefined {
  const { formula } = parseField(text);
  return formula?.kind === "call" ? formula.name : undefined;
}
