/**
 * `deno task test [--suite NAME] [--server NAME|PATH] [--runtime node@22|bun@1] [PATH…] [options of deno test]`: sets
 * the machine up, and runs a suite in isolation.
 */
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { startRedis } from "../tests/support/server.ts";
import { testOn } from "./other_runtimes.ts";
import { DEBIAN_SERVERS, provideServer } from "./other_servers.ts";
import { ensureChromium, ensureProgram, ensureRedis } from "./setup.ts";

interface Suite {
  path: string;
  ignore?: string[];
  env?: Record<string, string>;
}

const SHARDED = {
  path: "tests/collection",
  ignore: ["tests/collection/types_test.ts"],
};

const SUITES: Record<string, Suite> = {
  default: { path: "tests", ignore: ["tests/faults", "tests/browser", "tests/install", "tests/release"] },
  faults: { path: "tests/faults" },
  shards: { ...SHARDED, env: { RH_TEST_SHARDS: "5" } },
  cluster: { ...SHARDED, env: { RH_TEST_SHARDS: "5", RH_TEST_CLUSTER: "1" } },
  packed: {
    path: "tests/collection",
    // These test what only ordinary collections have, or make packed ones themselves.
    ignore: [
      "types_test.ts",
      "format_test.ts",
      "format_2_test.ts",
      "format_3_fixture_test.ts",
      "feed_test.ts",
      "plan_test.ts",
      "columns",
      "language",
      "model",
      "packed",
    ]
      .map((name) => `tests/collection/${name}`),
    env: { RH_TEST_PACKED: "1" },
  },
  browser: { path: "tests/browser" },
  install: { path: "tests/install" },
  release: { path: "tests/release" },
};

/** The tests that run on another runtime unless paths are given. */
const PORTABLE = [
  ...["tests/collection", "tests/time"],
  ...["bytes", "database", "hosted", "slot"].map((name) => `tests/redis/${name}_test.ts`),
];

/** The variables that override a setting, or choose what the tests run on. */
const USERS_OWN = /^(REDIS_URL|APP_ENV|ADMIN_DATE_FMT|ADMIN_TIMEZONE|CONTAINER_NAME|IMAGE_VERSION|RM|RH_TEST_\w+)$/i;

/** Settings of the tests' own, so that even a test that forgets its connection cannot reach the user's server. */
async function isolatedEnvironment(scratch: string, port: number): Promise<Record<string, string>> {
  const settings = (await Deno.readTextFile("settings.ini")).replace(/\b63(79|80)\b/g, String(port));
  await Deno.mkdir(join(scratch, "config", "redis-helper"), { recursive: true });
  await Deno.writeTextFile(join(scratch, "config", "redis-helper", "settings.ini"), settings);
  return {
    ...Object.fromEntries(Object.entries(Deno.env.toObject()).filter(([name]) => !USERS_OWN.test(name))),
    XDG_CONFIG_HOME: join(scratch, "config"),
    XDG_DATA_HOME: join(scratch, "data"),
    // Under npx, `deno` may be nowhere else.
    PATH: [dirname(Deno.execPath()), Deno.env.get("PATH")].join(delimiter),
  };
}

async function denoTest(args: string[], env: Record<string, string>): Promise<boolean> {
  const options = { args: ["test", "-A", ...args], env, clearEnv: true };
  return (await new Deno.Command(Deno.execPath(), { ...options, stdin: "null" }).spawn().status).success;
}

async function main(given: string[]): Promise<number> {
  const args = given.flatMap((arg) => /^--(suite|server|runtime)=/.test(arg) ? arg.split("=") : [arg]);
  const take = (flag: string): string | undefined =>
    args.includes(flag) ? args.splice(args.indexOf(flag), 2)[1] ?? "" : undefined;
  const [name = "default", otherServer, runtime] = ["--suite", "--server", "--runtime"].map(take);
  if (!Object.hasOwn(SUITES, name)) {
    console.error(`--suite takes one of: ${Object.keys(SUITES).join(", ")}`);
    return 2;
  }
  const suite = SUITES[name];
  if (otherServer !== undefined && !Object.hasOwn(DEBIAN_SERVERS, otherServer) && !existsSync(otherServer)) {
    console.error(`--server takes the path of a binary, or one of: ${Object.keys(DEBIAN_SERVERS).join(", ")}`);
    return 2;
  }
  if (runtime !== undefined && !/^(node|bun)@[\w.]+$/.test(runtime)) {
    console.error("--runtime takes a version of node or bun, such as node@22 or bun@1");
    return 2;
  }
  using cleanup = new DisposableStack();
  if (otherServer) {
    const folder = cleanup.adopt(Deno.makeTempDirSync(), (made) => Deno.removeSync(made, { recursive: true }));
    provideServer(otherServer, folder);
    Deno.env.set("PATH", [folder, Deno.env.get("PATH")].join(delimiter));
  }
  await ensureRedis({ needsBinary: true });
  for (const program of ["tmux", "openssl"]) await ensureProgram(program);
  if (name === "browser") await ensureChromium();

  await using server = await startRedis();
  const env = { ...await isolatedEnvironment(server.dir, server.port), ...suite.env };
  const hasPaths = args.some((arg, i) => args[i - 1] !== "--filter" && (existsSync(arg) || /^[^-].*\.ts$/.test(arg)));
  if (runtime) return await testOn(runtime, hasPaths ? args : PORTABLE, env) ? 0 : 1;
  const files = hasPaths ? [] : [...suite.ignore ? [`--ignore=${suite.ignore.join(",")}`] : [], suite.path];
  const results = [await denoTest(["--config", "tests/deno.json", "--no-check", "--parallel", ...files, ...args], env)];
  if (name === "default" && !hasPaths) {
    results.push(await denoTest(["--doc", "mod.ts", "lib", ...args], { ...env, REDIS_URL: server.url }));
    if (!results[0]) console.error("Tests failed: see above the examples' results.");
  }
  return results.every(Boolean) ? 0 : 1;
}

Deno.exit(await main(Deno.args));
