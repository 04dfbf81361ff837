/** Node.js and Bun for the tests: installs them into `dist/`, and runs test files there as npm builds them. */
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { COMPILER, npmDependencies } from "./npm_manifest.ts";
import { ensureProgram } from "./setup.ts";

const ROOT = join(import.meta.dirname!, "..");
const STAND_IN = "tests/support/deno_stand_in";
/** It asks Deno's type checker. */
const DENO_ONLY = /types_test\.ts$/;

/** Installs packages, given as `name@range`, unless they are there. Gives the folder of their programs. */
async function install(name: string, packages: string[]): Promise<string> {
  const folder = join(ROOT, "dist", name);
  const receipt = join(folder, "installed");
  if (!existsSync(receipt) || readFileSync(receipt, "utf8") !== packages.join()) {
    await ensureProgram("npm");
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    execFileSync(
      "npm",
      ["install", "--no-audit", "--no-fund", "--no-update-notifier", "--loglevel=error", ...packages],
      { cwd: folder },
    );
    writeFileSync(receipt, packages.join());
  }
  return join(folder, "node_modules", ".bin");
}

/** The path of conda-forge's build of this version of Node.js, if `micromamba` is there and can install it. */
function condaNode(version: string): string | undefined {
  const root = join(ROOT, "dist", "conda");
  const folder = join(root, `node-${version}`);
  const program = join(folder, "bin", "node");
  if (existsSync(program)) return program;
  const options = ["--yes", "--quiet", "--root-prefix", root, "--prefix", folder, "--override-channels"];
  const args = ["create", ...options, "--channel", "conda-forge", `nodejs=${version}`];
  if (spawnSync("micromamba", args, { stdio: ["ignore", "ignore", "inherit"] }).status === 0) return program;
  rmSync(folder, { recursive: true, force: true });
}

/** The path of a runtime such as `node@22` or `bun@1`. Bun's makers publish it on npm; those of Node.js do not. */
export async function runtimeProgram(runtime: string): Promise<string> {
  const [name, version] = runtime.split("@");
  if (name === "node") {
    const program = condaNode(version);
    if (program) return program;
    console.error(`micromamba is missing, or could not install Node.js ${version}. Using a third party's copy on npm.`);
  }
  return join(await install(runtime, [runtime]), name);
}

/** Compiles the test files and what they import. Gives the folder that stands for the repository's root. */
async function build(files: string[]): Promise<string> {
  const packages = ["deno.json", "tests/deno.json"]
    .flatMap((path) => npmDependencies(JSON.parse(readFileSync(join(ROOT, path), "utf8")).imports))
    .map((pair) => pair.join("@"));
  const programs = await install("compiled-tests", [COMPILER, ...packages]);
  const [outDir, project] = ["root", "tsconfig.json"].map((name) => join(ROOT, "dist", "compiled-tests", name));
  rmSync(outDir, { recursive: true, force: true });
  const settings = {
    extends: join(ROOT, "tasks", "tsconfig.npm.json"),
    files: ["mod.ts", `${STAND_IN}.ts`, ...files].map((file) => join(ROOT, file)),
    compilerOptions: { outDir, declaration: false },
  };
  writeFileSync(project, JSON.stringify(settings));
  execFileSync(join(programs, "tsc"), ["--project", project], { stdio: "inherit" });
  cpSync(join(ROOT, "tests", "fixtures"), join(outDir, "tests", "fixtures"), { recursive: true });

  // Only the tests are given the stand-in. The library must not find a `Deno`.
  const standIn = join(outDir, `${STAND_IN}.js`);
  for (const path of filesIn(join(outDir, "tests"), /\.js$/).filter((path) => path !== standIn)) {
    const source = readFileSync(path, "utf8").replace('from "node:test"', `from "${pathToFileURL(standIn)}"`);
    writeFileSync(path, `import { Deno } from "${pathToFileURL(standIn)}"; ${source}`);
  }
  return outDir;
}

function filesIn(path: string, wanted: RegExp): string[] {
  if (statSync(path).isFile()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" });
  return names.filter((name) => wanted.test(name)).map((name) => join(path, name));
}

/** Runs the tests under these paths on `runtime`, each file in a process of its own. Gives whether all passed. */
export async function testOn(runtime: string, paths: string[], env: Record<string, string>): Promise<boolean> {
  const files = paths.flatMap((path) => filesIn(path, /_test\.ts$/)).filter((file) => !DENO_ONLY.test(file))
    .map((file) => relative(ROOT, file));
  const [program, root] = [await runtimeProgram(runtime), await build(files)];
  let [passed, failed] = [0, 0];
  const work = async (): Promise<void> => {
    for (let file; (file = files.shift());) {
      const args = [join(root, `${STAND_IN}.js`), join(root, file.replace(/ts$/, "js"))];
      const child = spawn(program, args, { env, stdio: ["ignore", "pipe", "inherit"], timeout: 900_000 });
      const [output, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
      const count = (word: string): number => output.match(new RegExp(` \\.\\.\\. ${word}$`, "gm"))?.length ?? 0;
      console.log(`${file}${code === 0 ? "" : ` ended with status ${code}`}\n${output}`);
      passed += count("ok");
      failed += count("FAILED") || Number(code !== 0);
    }
  };
  await Promise.all([work(), work()]);
  console.log(`${runtime}: ${passed} passed, ${failed} failed`);
  return passed > 0 && failed === 0;
}
