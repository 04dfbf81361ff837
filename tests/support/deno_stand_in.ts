/** As much of `Deno` as the tests use that also run on Node.js and Bun. As a program, it runs one test file. */
import { spawn } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { buffer } from "node:stream/consumers";
import { fileURLToPath, pathToFileURL } from "node:url";
import { inspect } from "node:util";

const tests = [];

class Command {
  constructor(program, options = {}) {
    Object.assign(this, { program, options });
  }

  spawn() {
    const { args = [], cwd, env, stdin = "null", stdout = "piped", stderr = "piped", signal } = this.options;
    const stdio = [stdin, stdout, stderr].map((mode) => ({ piped: "pipe", null: "ignore" })[mode] ?? mode);
    const child = spawn(this.program, args, { cwd, env: { ...process.env, ...env }, stdio });
    signal?.addEventListener("abort", () => child.kill());
    child.stdin?.on("error", () => {});
    const status = new Promise((resolve) => child.on("exit", (code) => resolve({ code, success: code === 0 })));
    const [out, err] = [child.stdout, child.stderr].map((stream) => stream && buffer(stream));
    return {
      pid: child.pid,
      status,
      stdin: new WritableStream({
        write: (bytes) => void child.stdin.write(bytes),
        close: () => void child.stdin.end(),
      }),
      output: async () => ({ ...await status, stdout: await out, stderr: await err }),
      kill: (name) => child.kill(name),
      ref: () => child.ref(),
      unref: () => child.unref(),
    };
  }

  output() {
    return this.spawn().output();
  }
}

const makeTempDirSync = ({ prefix = "" } = {}) => fs.mkdtempSync(join(tmpdir(), prefix || "rh-"));

function makeTempFileSync({ suffix = "" } = {}) {
  const path = join(tmpdir(), crypto.randomUUID() + suffix);
  fs.writeFileSync(path, "");
  return path;
}

export const Deno = {
  test: (name, body) => tests.push({ body, ...typeof name === "string" ? { name } : name }),
  Command,
  execPath: () => process.execPath,
  env: { get: (name) => process.env[name] },
  inspect,
  // A port cannot be tried without waiting. `startRedis` takes another when its own is in use.
  listen: () => ({ close() {} }),
  makeTempDirSync,
  makeTempDir: makeTempDirSync,
  makeTempFileSync,
  makeTempFile: makeTempFileSync,
  readTextFileSync: (path) => fs.readFileSync(path, "utf8"),
  readTextFile: (path) => fs.promises.readFile(path, "utf8"),
  writeFileSync: fs.writeFileSync,
  writeTextFileSync: fs.writeFileSync,
  writeTextFile: fs.promises.writeFile,
  removeSync: fs.rmSync,
  remove: fs.promises.rm,
};

/** As much of `mock` from `node:test` as the tests use. Bun 1.2 and 1.3 lack it. */
export const mock = {
  method(owner, name, replacement) {
    const [original, calls] = [owner[name], []];
    owner[name] = (...args) => {
      calls.push({ arguments: args });
      return replacement(...args);
    };
    return { mock: { calls, resetCalls: () => calls.splice(0), restore: () => owner[name] = original } };
  },
};

async function run({ name, ignore, fn, body = fn }) {
  if (ignore) return;
  const step = (title, body) => run({ body, ...typeof title === "string" ? { name: title } : title });
  try {
    await body({ name, step });
    console.log(`  ${name} ... ok`);
  } catch (error) {
    console.log(`  ${name} ... FAILED\n${inspect(error)}`);
    process.exitCode = 1;
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  // A test may wait for nothing but a timer or a server that does not keep the process alive.
  setInterval(() => {}, 1000);
  import(pathToFileURL(process.argv[2]).href).then(async () => {
    for (const test of tests) await run(test);
    process.stdout.write("\n", () => process.exit());
  });
}
