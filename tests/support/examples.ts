/**
 * Runs the examples of every page, each page in an empty folder with an empty Redis. Its `ts` blocks are one program, in
 * which `expression; // → value` is an assertion and `<!-- stdin: text -->` a line of input. The `$` lines of its
 * `console` blocks are one shell script. The kind that comes first on the page runs first.
 */
import { delimiter, join } from "node:path";
import { assert } from "./assert.ts";
import { startRedis } from "./redis.ts";

const root = join(import.meta.dirname, "..", "..");
const config = join(root, "tests", "deno.json");

/** The README and the manual in `folder`. */
export function readPages(folder) {
  return ["README.md", ...[...Deno.readDirSync(join(folder, "docs"))].map(({ name }) => `docs/${name}`)]
    .filter((name) => name.endsWith(".md"))
    .map((name) => ({ name, text: Deno.readTextFileSync(join(folder, name)) }));
}

const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, "gms"))].map(([, code]) => code);

/** The `ts` blocks of `text`, as a program that checks each `// →`. */
export function program(text) {
  const code = blocks(text, "ts").join("\n").replace(/^( *)(\S.*); \/\/ → (.*)$/gm, "$1same($2, $3);");
  assert.doesNotMatch(code, /\/\/ →/, "an expected value must follow a one-line statement");
  return code && `import { assert as __assert } from "${import.meta.resolve("./assert.ts")}";
    const same = (actual: unknown, expected: unknown): void => __assert.deepEqual(actual, expected);\n${code}`;
}

async function run(command, args, { cwd, env = {}, stdin = "" }) {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command(command, { args, cwd, env: { ...env, NO_COLOR: "1" }, ...pipes }).spawn();
  await new Blob([stdin]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stderr } = await child.output();
  assert.equal(code, 0, new TextDecoder().decode(stderr));
}

function testPage({ name, text }, suffix) {
  const code = program(text);
  const lines = blocks(text, "console").flatMap((block) => block.match(/(?<=^\$ ).*/gm) ?? []);
  if (!code && lines.length === 0) return;

  Deno.test(`the examples of ${name} run${suffix}`, async () => {
    await using server = await startRedis();
    const [cwd, bin] = ["work", "bin"].map((folder) => join(server.dir, folder));
    for (const folder of [cwd, bin]) await Deno.mkdir(folder);
    await Deno.symlink(root, join(server.dir, "redis-helper"));
    const rh = `#!/bin/sh\nexec "${Deno.execPath()}" run -A --config "${config}" "${root}/cli/main.ts" "$@"\n`;
    await Deno.writeTextFile(join(bin, "rh"), rh, { mode: 0o755 });
    const env = {
      REDIS_URL: server.url,
      XDG_CONFIG_HOME: join(server.dir, "config"),
      XDG_DATA_HOME: join(server.dir, "data"),
      PATH: [bin, Deno.env.get("PATH")].join(delimiter),
    };
    const runProgram = async () => {
      const file = join(server.dir, "page.ts");
      await Deno.writeTextFile(file, code);
      const stdin = [...text.matchAll(/<!-- stdin: ?(.*?) ?-->/g)].map(([, line]) => `${line}\n`).join("");
      await run(Deno.execPath(), ["run", "-A", "--config", config, file], { cwd, env, stdin });
    };
    const runLines = () => run("bash", ["-exc", lines.join("\n")], { cwd, env });
    const shellFirst = /^```(ts|console)$/m.exec(text)[1] === "console";
    for (const step of shellFirst ? [runLines, runProgram] : [runProgram, runLines]) await step();
  });
}

/** Type-checks programs, given as `[name, code]`, against today's code. */
export async function typeCheck(programs) {
  const cwd = await Deno.makeTempDir();
  try {
    const files = programs.map(([name, code]) => [`${name.replaceAll("/", "_")}.ts`, code]);
    for (const [file, code] of files) await Deno.writeTextFile(join(cwd, file), code);
    await run(Deno.execPath(), ["check", "--quiet", "--config", config, ...files.map(([file]) => file)], { cwd });
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}

/** Declares the tests that the examples of `pages` compile and run against today's code. `suffix` ends their names. */
export function testExamples(pages, suffix = "") {
  for (const page of pages) testPage(page, suffix);
  Deno.test(`the examples compile as they are written${suffix}`, () =>
    typeCheck(pages.map(({ name, text }) => [name, program(text)])));
}
