import * as input from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";

const cases = input.splitlines(Deno.readTextFileSync(new URL("../fixtures/input.jsonl", import.meta.url)));

/** A result as the fixture writes it. A screenshot's name is local time; other dates are instants. */
function written(value, key = "") {
  if (value instanceof Date) {
    const offset = key === "datestamp" ? value.getTimezoneOffset() * 60_000 : 0;
    return new Date(value.getTime() - offset).toISOString().slice(0, 19);
  }
  if (value instanceof Set) return [...value].sort();
  if (typeof value !== "object" || value === null) return value;
  if (Symbol.iterator in value) return Array.from(value, (each) => written(each));
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, written(each, name)]));
}

for (const [index, line] of cases.entries()) {
  const { call, args, matcher, text, returns } = JSON.parse(line);
  Deno.test(`${call ?? matcher} gives the result of case ${index + 1} and leaves its arguments alone`, () => {
    assert.deepEqual(written(call ? input[call](...args) : new input[matcher]().match(text)), returns);
    assert.deepEqual(args, JSON.parse(line).args);
  });
}
