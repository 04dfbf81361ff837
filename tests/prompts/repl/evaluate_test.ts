import { isUnfinished } from "../../../lib/prompts/repl/compile.ts";
import { complete } from "../../../lib/prompts/repl/complete.ts";
import { evaluate } from "../../../lib/prompts/repl/evaluate.ts";
import { assert } from "../../support/assert.ts";

function session(values = {}) {
  const scope = Object.assign(Object.create(null), values);
  return (entry: string) => evaluate(entry, scope, false);
}

Deno.test("every kind of declaration lasts to later entries, and none becomes a global", async () => {
  const run = session();
  await run("const { a, b: [c = await 2, ...rest] } = await { a: 1, b: [, 3] }; let count = 0");
  await run("function bump() { return ++count }; class Box { size = 4 }; for (var i = 0; i < 5; i++) bump()");
  await run("import path, { basename as base } from 'node:path'; import * as url from 'node:url'");
  assert.deepEqual(await run("[a, c, rest, bump(), count, new Box().size, i]"), [1, 2, [3], 6, 6, 4, 5]);
  assert.deepEqual(await run("[base('a/b'), path.extname('a.ts'), typeof url.parse]"), ["b", ".ts", "function"]);
  assert.ok(!("bump" in globalThis));
});

Deno.test("a name can be declared again, and keeps its value if that fails", async () => {
  const run = session({ name: "loaded" });
  assert.equal(await run("name"), "loaded");
  await run("const name = 1");
  await run("const name = 2");
  await assert.rejects(run("const early = 5; const name = await Promise.reject(new Error('no'))"), /no/);
  await assert.rejects(run("name = 3"), /constant/);
  assert.deepEqual(await run("[name, early]"), [2, 5]);
});

Deno.test("an entry means what it would in a script, and gives its last expression", async () => {
  const run = session({ pause: 9 });
  const entries: [string, unknown][] = [
    ["{ a: 1, b: 2 };", { a: 1, b: 2 }],
    ["{ let hidden = 1 } typeof hidden", "undefined"],
    ["(await(1, 2)) + await await 3 // note", 5],
    ["`${await 'a'}b`", "ab"],
    ["let s = 0; outer: for (const x of [1, 2]) for (;;) { s += x + pause; continue outer }\ns", 21],
    ["let t = 0; do t++; while (t < 3); t", 3],
    ["let u = 0; for await (const x of [Promise.resolve(1), 2, 4]) { if (x > 2) break; u += x }; u", 3],
    ["(await import('node:path')).sep.length", 1],
    ["// nothing", undefined],
  ];
  for (const [entry, value] of entries) assert.deepEqual(await run(entry), value, entry);
});

Deno.test("an entry goes on only if more text could finish it", () => {
  for (const entry of ["f(", "[1,", "`a", "/* a", "if (x) {", "1 +", "{ a: 1, b: 2,", "x.", "f( // note"]) {
    assert.ok(isUnfinished(entry), entry);
  }
  for (const entry of ["", "f()", "'a", "f())", "1 +* 2", "{ a: 1, b: 2 }", "{ a: 1 }}", "{ a b }"]) {
    assert.ok(!isUnfinished(entry), entry);
  }
});

Deno.test("completion finds variables, globals and inherited methods, and runs no getter", () => {
  class Logs {
    find() {}
    findStats() {}
    get broken(): never {
      throw new Error("ran");
    }
  }
  const scope = { logs: new Logs(), nested: { größe: { x: 1 } } };
  assert.deepEqual(complete("await logs.fi", scope), [["find", "findStats"], "fi"]);
  assert.deepEqual(complete("f(...nested?.größe.", scope), [["x"], ""]);
  assert.deepEqual(complete("JSON.pa", scope), [["parse"], "pa"]);
  assert.deepEqual(complete("logs.broken.", scope)[0], []);
  assert.deepEqual(complete("f().log", scope)[0], []);
});
