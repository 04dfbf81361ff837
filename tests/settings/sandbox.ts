import { dirname, join } from "node:path";

const module = (name: string): string => JSON.stringify(import.meta.resolve(`../../lib/settings/${name}`));

/** A scratch home and working folder, in which settings code runs in a process of its own. */
export class Sandbox {
  root = Deno.realPathSync(Deno.makeTempDirSync());

  constructor(files: Record<string, string | Uint8Array> = {}) {
    Deno.mkdirSync(this.path("work"));
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  path(name: string): string {
    return join(this.root, name);
  }

  write(name: string, content: string | Uint8Array): void {
    Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
    Deno.writeFileSync(this.path(name), typeof content === "string" ? new TextEncoder().encode(content) : content);
  }

  /** Runs a script's body with `settings` and `product` in scope. Gives what it returns or throws, and what it printed. */
  async run(body: string, { env = {}, flags = ["-A"] } = {}) {
    this.write(
      "script/main.js",
      `import * as settings from ${module("mod.ts")};
      import * as product from ${module("product.ts")};
      for (const [name, value] of Object.entries(${JSON.stringify(env)})) Deno.env.set(name, value);
      const outcome = await (async () => { ${body} })()
        .then((value) => ({ value }), (error) => ({ error: error.constructor.name + ": " + error.message }));
      console.log(JSON.stringify(outcome));`,
    );
    const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["run", "--quiet", "--config", CONFIG, ...flags, this.path("script/main.js")],
      cwd: this.path("work"),
      clearEnv: true,
      env: { HOME: this.path("home"), DENO_DIR },
    }).output();
    const lines = new TextDecoder().decode(stdout).trimEnd().split("\n");
    if (stderr.length) throw new Error(new TextDecoder().decode(stderr));
    return { ...JSON.parse(lines.pop()!), printed: lines };
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.root, { recursive: true });
  }
}

const CONFIG = join(import.meta.dirname!, "../../deno.json");
// With another HOME, Deno would otherwise start an empty cache.
const info = new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync();
const DENO_DIR = JSON.parse(new TextDecoder().decode(info.stdout)).denoDir;
