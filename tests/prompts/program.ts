import { fileURLToPath } from "node:url";
import * as prompts from "../../lib/prompts/mod.ts";
import { Terminal, type TerminalOptions } from "../support/terminal.ts";

const CONFIG = fileURLToPath(new URL("../../deno.json", import.meta.url));

// A program sees every export, and `print`, which writes a result or the error of a promise as one line of JSON.
const PRELUDE = `import { ${Object.keys(prompts)} } from "${import.meta.resolve("../../lib/prompts/mod.ts")}";
const print = async (result) => console.log(JSON.stringify(await Promise.resolve(result).catch(String)));`;

export function command(code: string, permissions = ["-A"]): string[] {
  const url = `data:text/javascript;base64,${new TextEncoder().encode(`${PRELUDE}\n${code}`).toBase64()}`;
  return [Deno.execPath(), "run", "--no-check", "--no-prompt", "--config", CONFIG, ...permissions, url];
}

/** Runs `code` on piped input, with no permissions. `results` are the lines that it printed, parsed. */
export async function piped(code: string, input: string | Uint8Array, permissions: string[] = []) {
  const [program, ...args] = command(code, permissions);
  const child = new Deno.Command(program, { args, stdin: "piped", stdout: "piped", stderr: "piped" }).spawn();
  const bytes = typeof input === "string" ? new TextEncoder().encode(input) : input;
  const [output] = await Promise.all([
    child.output(),
    ReadableStream.from([bytes]).pipeTo(child.stdin).catch(() => {}),
  ]);
  const [stdout, stderr] = [output.stdout, output.stderr].map((data) => new TextDecoder().decode(data));
  if (!output.success) throw new Error(`The program failed:\n${stderr}`);
  return {
    stdout,
    stderr,
    get results() {
      return stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
    },
  };
}

export function inTerminal(code: string, options?: TerminalOptions): Promise<Terminal> {
  return Terminal.start(command(code), options);
}
