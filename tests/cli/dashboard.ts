import { RH } from "./rh.ts";

/** Runs `rh web` in an empty folder, against the Redis at `redisUrl`. */
export async function startDashboard(redisUrl: string, args = ["--port", "0"], program = RH) {
  const dir = Deno.makeTempDirSync({ prefix: "rh-web-" });
  const child = new Deno.Command(program[0], {
    args: [...program.slice(1), "web", "--json", ...args],
    cwd: dir,
    env: { XDG_CONFIG_HOME: dir, XDG_DATA_HOME: dir, REDIS_URL: redisUrl },
    stdin: "null",
    stdout: "piped",
  }).spawn();
  let said = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) if ((said += text).endsWith("\n")) break;
  const url = new URL(JSON.parse(said).url);

  let stopped;
  /** Ctrl+C. Gives the exit code. */
  const stop = () =>
    stopped ??= (async () => {
      child.kill("SIGINT");
      const { code } = await child.status;
      await Deno.remove(dir, { recursive: true });
      return code;
    })();

  /** The status and the body of `/api/NAME`. */
  async function ask(name: string, params = {}) {
    const response = await fetch(`${url.origin}/api/${name}?${new URLSearchParams(params)}`);
    return { status: response.status, body: await response.json() };
  }
  return { url, ask, stop, [Symbol.asyncDispose]: stop };
}
