import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Terminal, type TerminalOptions } from "../support/terminal.ts";
import { assert } from "../support/assert.ts";
import { type RedisContext, redisTest } from "../support/redis.ts";

/** The command line that starts `rh`. */
export const RH = [Deno.execPath(), "run", "-A", fileURLToPath(new URL("../../cli/main.ts", import.meta.url))];

export interface RunOptions {
  stdin?: string | Uint8Array;
  env?: Record<string, string>;
}

/** A user in an empty folder, with settings of their own and `url` as their server. */
export function user(url: string) {
  const dir = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "rh-cli-" }));
  const home = { XDG_CONFIG_HOME: join(dir, ".config"), XDG_DATA_HOME: join(dir, ".data") };
  const env = { ...home, REDIS_URL: url, APP_ENV: "dev", TZ: "UTC" };

  async function exec([program, ...args]: string[], options: RunOptions = {}) {
    const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
    const child = new Deno.Command(program, { args, cwd: dir, env: { ...env, ...options.env }, ...pipes }).spawn();
    const input = new Blob([options.stdin as BlobPart ?? ""]).stream().pipeTo(child.stdin).catch(() => {});
    const [{ code, stdout, stderr }] = await Promise.all([child.output(), input]);
    return { code, out: new TextDecoder().decode(stdout), err: new TextDecoder().decode(stderr) };
  }

  /** A string is split at its spaces. */
  const words = (args: string | string[]) => typeof args === "string" ? args.split(" ") : args;
  const run = (args: string | string[], options?: RunOptions) => exec([...RH, ...words(args)], options);

  /** The output of a run that must succeed. */
  async function rh(args: string | string[], options?: RunOptions) {
    const { code, out, err } = await run(args, options);
    assert.equal(code, 0, err);
    return out;
  }

  return {
    dir,
    exec,
    run,
    rh,
    json: async (args: string | string[], options?: RunOptions) =>
      JSON.parse(await rh([...words(args), "--json"], options)),
    /** Checks that a run exits with `code` and says just one line, which matches `message`. */
    async fails(args: string | string[], code: number, message: RegExp, options?: RunOptions) {
      const result = await run(args, options);
      assert.match(result.err, /^rh: .*\n$/);
      assert.match(result.err, message);
      assert.equal(result.code, code);
    },
    write: (name: string, content: string | Uint8Array) =>
      Deno.writeFileSync(join(dir, name), typeof content === "string" ? new TextEncoder().encode(content) : content),
    terminal: (args: string | string[], options: TerminalOptions = {}) =>
      Terminal.start([...RH, ...words(args)], { ...options, cwd: dir, env: { ...env, ...options.env } }),
    [Symbol.dispose]: () => Deno.removeSync(dir, { recursive: true }),
  };
}

/** A test of `rh` against an empty database. */
export function rhTest(name: string, body: (context: RedisContext & ReturnType<typeof user>) => unknown): void {
  redisTest(name, async (context) => {
    using session = user(context.url);
    await body({ ...context, ...session });
  });
}
