/** The two ways that npm installs the package, on Node.js 22 and on Bun. */
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import semver from "semver";
import { COMPILER } from "../../tasks/npm_manifest.ts";
import { runtimeProgram } from "../../tasks/other_runtimes.ts";
import { assert } from "../support/assert.ts";
import { freePort } from "../support/redis.ts";
import { Terminal } from "../support/terminal.ts";
import { EXAMPLE, EXAMPLE_OUTPUT, workplace } from "./workplace.ts";

const [NODE, BUN] = [await runtimeProgram("node@22"), await runtimeProgram("bun@1")];
const OLDER_BUNS = [["Bun 1.2", await runtimeProgram("bun@1.2")], ["Bun 1.3", await runtimeProgram("bun@1.3")]];
const env = { PATH: [dirname(NODE), Deno.env.get("PATH")].join(delimiter) };
const OTHERS = ["input", "settings", "prompts", "cli"].map((name) => `import "@redis-helper/core/${name}";\n`).join("");

const FILES = {
  "package.json": '{ "type": "module" }',
  "main.ts": OTHERS + EXAMPLE,
  "typed.ts":
    `${OTHERS}${EXAMPLE}// @ts-expect-error: an id is text\nconst id: number = await requests.add({ id: "r3" });`,
  "required.cjs": `console.log(typeof require("@redis-helper/core").Collection, typeof globalThis.Temporal);`,
  "old.cjs": `for (const [on, name, value] of [[process.versions, "node", "20.1.0"], [process, "version", "v20.1.0"]]) {
      Object.defineProperty(on, name, { value });
    }`,
  "ask.js": `import { validateInput } from "@redis-helper/core/prompts";
    console.log("Got", await validateInput("First:", "int") + await validateInput("Second:", "int"));`,
};

Deno.test("npm installs", async (t) => {
  await using place = await workplace();
  const { attempt, run, server } = place;

  async function install(name, source) {
    const cwd = place.folder(name, FILES);
    await run(["npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source], { cwd, env });
    return { cwd, rh: join(cwd, "node_modules", ".bin", "rh") };
  }
  const packed = await run(["npm", "pack", "--silent"], { cwd: place.clone, env });
  const tarball = await install("from-tarball", join(place.clone, packed.trim()));
  const git = await install("from-git", `git+${pathToFileURL(join(place.dir, "origin"))}`);

  for (const [way, { cwd, rh }] of Object.entries({ tarball, git })) {
    await t.step(`${way}: the types take the README's example and refuse a mistake`, async () => {
      const options = "--noEmit --strict --module nodenext --target esnext typed.ts".split(" ");
      await run(["npm", "exec", "--yes", `--package=${COMPILER}`, "--", "tsc", ...options], { cwd, env });
    });

    for (const [name, program] of [["Node.js", NODE], ["Bun", BUN], ...OLDER_BUNS]) {
      await t.step(`${way}, ${name}: the example runs, and rh works`, async () => {
        await server.call("FLUSHALL");
        assert.match(await run([program, "main.ts"], { cwd }), EXAMPLE_OUTPUT);
        await place.tryCommand([program, rh]);
      });
    }

    await t.step(`${way}: npx finds rh`, async () => {
      assert.equal(await run(["npx", "--no", "rh", "count", "shop:fruit"], { cwd, env }), "2\n");
    });
  }

  const { cwd, rh } = tarball;
  await t.step("CommonJS can require it, and no global is added", async () => {
    assert.equal(await run([NODE, "required.cjs"], { cwd }), "function undefined\n");
  });

  await t.step("every Node.js that our engines allow is allowed by every dependency", () => {
    const { packages } = JSON.parse(Deno.readTextFileSync(join(cwd, "package-lock.json")));
    const ours = packages["node_modules/@redis-helper/core"].engines.node;
    const stricter = Object.entries(packages).filter(([, { engines }]) => !semver.subset(ours, engines?.node ?? "*"));
    assert.ok(packages["node_modules/@inquirer/prompts"].engines.node);
    assert.deepEqual(stricter.map(([name, { engines }]) => `${name} needs ${engines.node}`), []);
  });

  await t.step("an older Node.js is told so", async () => {
    const { code, err } = await attempt([NODE, "--require", "./old.cjs", rh, "--help"], { cwd });
    assert.deepEqual([code, err], [1, "rh: Node.js 22 or later is needed, and this is v20.1.0.\n"]);
    assert.match((await attempt([NODE, "--require", "./old.cjs", "main.ts"], { cwd })).err, /needs Node.js 22/);
  });

  for (const [name, program] of [["Node.js", NODE], ["Bun", BUN]]) {
    await t.step(`${name}: prompts read a pipe and a terminal`, async () => {
      assert.equal(await run([program, "ask.js"], { cwd, stdin: "40\n2\n" }), "Got 42\n");
      await using terminal = await Terminal.start([program, "ask.js"], { cwd });
      for (const [question, answer] of [["First:", "40"], ["Second:", "2"]]) {
        await terminal.waitFor(question);
        await terminal.enter(answer);
      }
      await terminal.waitFor("Got 42");
    });

    await t.step(`${name}: rh starts and stops a local server`, async () => {
      place.folder("config/redis-helper", { "settings.ini": `[dev]\nredis_url = redis://localhost:${freePort()}\n` });
      const use = (words) => run([program, rh, ...words.split(" ")], { cwd, env: { REDIS_URL: "" } });
      try {
        await use("server start");
        assert.equal(JSON.parse(await use("server status --json")).startedBy, "process");
      } finally {
        await use("server stop");
      }
    });

    await t.step(`${name}: rh web answers until it is interrupted`, async () => {
      const options = { env: { REDIS_URL: server.url }, stdout: "piped", signal: AbortSignal.timeout(60_000) };
      const child = new Deno.Command(program, { args: [rh, "web", "--port", "0"], ...options }).spawn();
      const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
      const [url] = /http:\S+/.exec((await output.read()).value);
      assert.match(await (await fetch(`${url}api/collections`)).text(), /shop:fruit/);
      child.kill("SIGINT");
      assert.equal((await child.status).code, 0);
      await output.cancel();
    });
  }
});
