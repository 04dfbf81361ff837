import { join } from "node:path";
import { assert } from "../support/assert.ts";
import { DENO, workplace } from "./workplace.ts";

Deno.test("a bundle of rh works alone, with no packages and no sources", async () => {
  await using place = await workplace();
  const bundle = join(place.folder("alone"), "rh.js");
  await place.run([DENO, "bundle", "--output", bundle, "cli/main.ts"], { cwd: place.clone });
  for (const sources of ["lib", "cli", "lua"]) await Deno.remove(join(place.clone, sources), { recursive: true });
  await place.tryCommand([DENO, "run", "-A", "--no-npm", "--no-remote", bundle], {
    DENO_DIR: place.folder("no-cache"),
  });
});

Deno.test("deno task compile", async (t) => {
  await using place = await workplace();
  const compile = (env) => place.attempt([DENO, "task", "compile"], { cwd: place.clone, env });
  // With Deno itself in place of its small runtime, everything is compiled and embedded, but the result cannot run.
  let real = Deno.env.get("DENORT_BIN") !== DENO;
  let result = await compile();
  if (real && result.code !== 0 && /denort/.test(result.err)) {
    real = false;
    result = await compile({ DENORT_BIN: DENO });
  }
  const binary = join(place.clone, "dist", "rh");

  await t.step(real ? "builds the binary" : "compiles, with a stand-in for the runtime", async () => {
    assert.equal(result.code, 0, result.err);
    assert.doesNotMatch(result.err, /playwright/, "a package that only the tests use is embedded");
    assert.ok((await Deno.stat(binary)).size > (real ? 0 : (await Deno.stat(DENO)).size));
  });

  await t.step({
    name: real ? "builds a binary that works alone" : "the binary is NOT run: its runtime could not be had",
    ignore: !real,
    async fn() {
      for (const sources of ["lib", "cli", "lua"]) await Deno.remove(join(place.clone, sources), { recursive: true });
      await place.tryCommand([binary], { DENO_DIR: place.folder("no-cache") });
    },
  });
});
