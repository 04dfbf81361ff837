import { readdirSync } from "node:fs";
import { join } from "node:path";
import { assert } from "../support/assert.ts";
import { DENO, EXAMPLE, EXAMPLE_OUTPUT, workplace } from "./workplace.ts";

Deno.test("a fresh clone", async (t) => {
  await using place = await workplace();
  const { clone, run } = place;

  await t.step("passes the publish dry run and the documentation lint", async () => {
    const { exports } = JSON.parse(Deno.readTextFileSync(join(clone, "deno.json")));
    await run([DENO, "publish", "--dry-run"], { cwd: clone });
    await run([DENO, "doc", "--lint", ...Object.values(exports)], { cwd: clone });
  });

  await t.step("installs a working rh", async () => {
    const env = { DENO_INSTALL_ROOT: join(place.dir, "tools") };
    await run([DENO, ..."install -g -A --name rh --config deno.json cli/main.ts".split(" ")], { cwd: clone, env });
    await place.tryCommand([join(env.DENO_INSTALL_ROOT, "bin", "rh")]);
  });

  await t.step("downloads for the demo nothing that only the tests or the benchmark need", async () => {
    const env = { DENO_DIR: place.folder("new-cache") };
    await run([DENO, "task", "demo"], { cwd: clone, env });
    const cached = readdirSync(join(env.DENO_DIR, "npm"), { recursive: true }).map((path) => path.split("/")[1]);
    assert.ok(cached.includes("redis"));
    assert.deepEqual(
      ["fast-check", "nohm", "playwright-core", "zod"].filter((name) => cached.includes(name)),
      [],
    );
  });

  await t.step("is tested with the versions that it installs", () => {
    const locked = (folder) => Object.keys(JSON.parse(Deno.readTextFileSync(join(clone, folder, "deno.lock"))).npm);
    assert.deepEqual(locked(".").filter((name) => !locked("tests").includes(name)), []);
  });

  await t.step("is imported, with its types, by another project", async () => {
    const others = ["input", "settings", "prompts"].map((name) => `import "@redis-helper/core/${name}";\n`).join("");
    const cwd = place.folder("project", {
      "deno.json": '{ "links": ["../redis-helper"] }',
      "main.ts": others + EXAMPLE,
    });
    assert.match(await run([DENO, "run", "-A", "--check", "main.ts"], { cwd }), EXAMPLE_OUTPUT);
  });
});
