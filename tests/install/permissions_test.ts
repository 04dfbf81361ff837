/** Runs programs with exactly the flags in the table of docs/installation.md. */
import { join } from "node:path";
import { assert } from "../support/assert.ts";
import { freePort } from "../support/redis.ts";
import { Terminal } from "../support/terminal.ts";
import { DENO, EXAMPLE, EXAMPLE_OUTPUT, workplace } from "./workplace.ts";

const PROGRAMS = {
  "deno.json": '{ "links": ["../redis-helper"] }',
  "example.ts": EXAMPLE,
  "stop.ts": `import { stopServer } from "@redis-helper/core"; console.log(await stopServer());`,
  "input.ts": `import { getObjFromXml, MasterMatcher } from "@redis-helper/core/input";
    console.log(new MasterMatcher().match("#a").tag_list, Object.keys(getObjFromXml("<b>1</b>")));`,
  "settings.ts": `import { settingsGetter } from "@redis-helper/core/settings";
    console.log(settingsGetter("my-app", { defaults: { text: "[dev]\\nsize = 1" } })("size"));`,
  "prompts.ts": `import { validateInput } from "@redis-helper/core/prompts";
    console.log("Got", await validateInput("Number:", "int") + 1);`,
  "fruit.csv": "kind\napple\n",
};

Deno.test("the documented permissions are enough", async (t) => {
  await using place = await workplace();
  const { attempt, run, server } = place;
  const cwd = place.folder("project", PROGRAMS);
  const HOME = place.folder("home");
  const DENO_DIR = JSON.parse(await run([DENO, "info", "--json"])).denoDir;
  const page = await Deno.readTextFile(join(place.clone, "docs", "installation.md"));
  await run([DENO, "install", "--entrypoint", ...Object.keys(PROGRAMS).filter((name) => /\.ts$/.test(name))], { cwd });

  /** The flags in the row whose first cell is `title`. */
  function flagsFor(title, port = server.port) {
    const row = page.split("\n").map((line) => line.split("|")).find((cells) => cells[1]?.trim() === title);
    assert.ok(row, `no row for ${title}`);
    return (row[2].match(/--allow-[^\s`]+/g) ?? [])
      .map((flag) => flag.replaceAll("$HOME", HOME).replace("localhost:6379", `localhost:${port}`));
  }
  const command = (flags, ...program) => [DENO, "run", "--no-prompt", ...flags, ...program];
  const options = (env) => ({ cwd, clearEnv: true, env: { HOME, DENO_DIR, PATH: Deno.env.get("PATH"), ...env } });
  const without = (flags, kind) => flags.filter((flag) => !flag.startsWith(`--allow-${kind}`));
  const viaVariable = options({ REDIS_URL: `redis://localhost:${server.port}`, NO_COLOR: "1" });
  const viaFile = options({ NO_COLOR: "1" });
  const settle = (port) =>
    place.folder("home/.config/redis-helper", { "settings.ini": `[dev]\nredis_url = redis://localhost:${port}/2\n` });

  await t.step("for the library with REDIS_URL", async () => {
    const flags = flagsFor("The library, with `REDIS_URL`");
    assert.match(await run(command(flags, "example.ts"), viaVariable), EXAMPLE_OUTPUT);
    assert.match((await attempt(command(without(flags, "net"), "example.ts"), viaVariable)).err, /--allow-net|EPERM/);
  });

  await t.step("for the library with settings.ini", async () => {
    settle(server.port);
    assert.match(
      await run(command(flagsFor("The library, with `settings.ini`"), "example.ts"), viaFile),
      EXAMPLE_OUTPUT,
    );
    assert.match(await server.call("INFO", "keyspace"), /^db2:/m);
  });

  await t.step("for starting a local server", async () => {
    const port = freePort();
    settle(port);
    const flags = flagsFor("The library, starting a local server", port);
    try {
      for (const kind of ["write", "run"]) {
        const { err } = await attempt(command(without(flags, kind), "example.ts"), viaFile);
        assert.match(err, new RegExp(`--allow-${kind}`));
      }
      assert.match(await run(command(flags, "example.ts"), viaFile), EXAMPLE_OUTPUT);
      assert.equal(await run(command(flags, "stop.ts"), viaFile), "true\n");
    } finally {
      await attempt(command(["-A"], "stop.ts"), viaFile);
    }
  });

  await t.step("for ./input", async () => {
    assert.equal(await run(command(flagsFor("`./input`"), "input.ts"), viaFile), '[ "a" ] [ "b" ]\n');
  });

  await t.step("for ./settings", async () => {
    place.folder("home/.config/my-app", { "settings.ini": "[dev]\nsize = 2\n" });
    assert.equal(await run(command(flagsFor("`./settings`"), "settings.ts"), viaFile), "2\n");
    assert.equal(await run(command([], "settings.ts"), viaFile), "1\n");
  });

  await t.step("for ./prompts", async () => {
    const piped = command(flagsFor("`./prompts`, with piped input"), "prompts.ts");
    assert.equal(await run(piped, { ...viaFile, stdin: "41\n" }), "Got 42\n");
    await using terminal = await Terminal.start(command(flagsFor("`./prompts`, on a terminal"), "prompts.ts"), { cwd });
    await terminal.waitFor("Number:");
    await terminal.enter("41");
    await terminal.waitFor("Got 42");
  });

  await t.step("for rh", async () => {
    const main = ["--config", join(place.clone, "deno.json"), join(place.clone, "cli", "main.ts")];
    const rh = (more, words, stdin = "") =>
      run(command([...flagsFor("`rh`, with `REDIS_URL`"), ...more], ...main, ...words.split(" ")), {
        ...viaVariable,
        stdin,
      });
    await rh(["--allow-read=fruit.csv"], "import shop:fruit fruit.csv --index kind");
    await rh([], "add shop:fruit kind=pear");
    assert.match(await rh([], "find shop:fruit kind:pear"), /shop:fruit:2/);
    assert.match(await rh([], "export shop:fruit"), /apple/);
    assert.equal(await rh([], "shell shop:fruit", "shop_fruit.size()\n"), "2\n");
    assert.match(await rh([], "drop shop:fruit --yes"), /2 items/);
  });
});
