import { stat } from "node:fs/promises";
import process from "node:process";
import { ConnectionError, SettingsError } from "../../errors.ts";
import { checkOptions } from "../../options.ts";
import { errorCode } from "../../runtime/mod.ts";
import { type Outcome, runProgram } from "../../runtime/programs.ts";
import { productSetting } from "../../settings/product.ts";
import { configuredServer } from "../configured.ts";
import { answers, directives, keepsData, makeDataFolder, waitUntil } from "./setup.ts";
import { formatAddress, type Target } from "../url.ts";

/** The options of {@linkcode startDocker} and {@linkcode stopDocker}. */
export interface DockerOptions {
  /** Throw a `ConnectionError` instead of returning false when Docker fails. */
  exception?: boolean;
  /** Print each Docker command and its output on stderr. */
  show?: boolean;
}

/** Marks a container as ours. Its value is the published port. */
const LABEL = "redis-helper.port";
/** `docker run` may have to download the image first. */
const RUN_TIMEOUT_MS = 600_000;
const TIMEOUT_MS = 30_000;

/** Reads a setting for Docker's command line, and refuses a value that Docker could take for an option. */
function word(key: string): string {
  const value = String(productSetting(key)?.value ?? "");
  if (/^\w[\w.-]*$/.test(value)) return value;
  throw new SettingsError(`The setting ${key} takes letters, digits, "_", "." and "-", found ${JSON.stringify(value)}`);
}

async function docker(args: string[], show: boolean, password?: string): Promise<string> {
  const hide = (text: string): string => password ? text.replaceAll(password, "***") : text;
  if (show) console.error(hide(`$ docker ${args.map((arg) => arg || '""').join(" ")}`));
  const signal = AbortSignal.timeout(args[0] === "run" ? RUN_TIMEOUT_MS : TIMEOUT_MS);
  let result: Outcome;
  try {
    result = await runProgram("docker", args, { signal });
  } catch (error) {
    const reason = errorCode(error) === "ENOENT" ? "it is not on the PATH" : (error as Error).message;
    throw new ConnectionError(`Cannot run docker: ${reason}`);
  }
  const [out, err] = [result.out.trim(), result.err.trim()];
  if (show && (out || err)) console.error(hide([out, err].filter(Boolean).join("\n")));
  if (result.code === 0) return out;
  throw new ConnectionError(hide(`docker ${args[0]} failed: ${signal.aborted ? "it did not finish in time" : err}`));
}

/** Some platforms set CONTAINER_NAME to a container of their own, which we must never stop or remove. */
function namedByEnvironment(): boolean {
  return productSetting("container_name")?.source === "environment";
}

async function inspect(show: boolean): Promise<{ running: boolean; port?: number } | undefined> {
  const format = `{{.State.Running}} {{index .Config.Labels "${LABEL}"}}`;
  const args = ["container", "inspect", "--format", format, word("container_name")];
  const state = /^(true|false) ?(\d+)?/.exec(await docker(args, show).catch(() => ""));
  if (state && !state[2] && namedByEnvironment()) {
    throw new ConnectionError(
      `The environment names the container ${word("container_name")}, which redis-helper did not make. ` +
        "Unset CONTAINER_NAME, or set container_name in settings.ini",
    );
  }
  return state ? { running: state[1] === "true", port: state[2] ? Number(state[2]) : undefined } : undefined;
}

/** Whether a container that we made for this URL is running. */
export async function ownsContainer(target: Target): Promise<boolean> {
  const found = await inspect(false).catch(() => undefined);
  return found?.running === true && found.port === target.addresses[0].port;
}

/**
 * The arguments that mount the data folder. Run as root, the official image makes its own user the folder's owner, so
 * we run it as the present owner. A rootless engine gets no `--user`, because ids differ inside its containers.
 */
async function mount(folder: string): Promise<string[]> {
  const volume = ["--volume", `${folder}:/data`];
  if (process.platform !== "linux") return volume;
  if (/^\s*rootless(: true)?\s*$/m.test(await docker(["info"], false).catch(() => ""))) return volume;
  const { uid, gid } = await stat(folder);
  return [...volume, "--user", `${uid}:${gid}`];
}

/** Makes sure that the container is running. Gives its name if this call started it. */
export async function runContainer(target: Target, show: boolean, force = false): Promise<string | undefined> {
  const [name, image] = [word("container_name"), `redis:${word("image_version")}`];
  const { host, port } = target.addresses[0];
  const found = await inspect(show);
  if (found && force) {
    // Stopping first lets Redis finish its file. A container made with --rm is then gone already.
    await docker(["stop", name], show);
    await docker(["rm", "--force", name], show).catch(() => {});
  } else if (found) {
    if (found.port !== undefined && found.port !== port) {
      const advice = "Recreate it with startDocker({ force: true }), or choose another container_name";
      throw new ConnectionError(`The container ${name} publishes port ${found.port}, not ${port}. ${advice}`);
    }
    if (found.running) return undefined;
    await docker(["start", name], show);
    return name;
  }
  const published = formatAddress({ host: host.toLowerCase() === "localhost" ? "127.0.0.1" : host, port });
  const args = [
    ...["run", "--detach", "--name", name, "--label", `${LABEL}=${port}`, "--publish", `${published}:6379`],
    ...keepsData() ? await mount(await makeDataFolder(target, "docker")) : ["--rm"],
    ...[image, "redis-server", ...directives(target).flatMap(([key, ...values]) => [`--${key}`, ...values])],
  ];
  try {
    await docker(args, show, target.login.password);
    return name;
  } catch (error) {
    // Another script made it first.
    if (/is already in use by container/.test((error as Error).message)) return undefined;
    throw error;
  }
}

async function succeeds(work: () => Promise<unknown>, { exception, show }: DockerOptions): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    if (exception || !(error instanceof ConnectionError)) throw error;
    if (show) console.error(error.message);
    return false;
  }
}

/**
 * Starts the Redis container that the settings describe, with its port on loopback only. `force` recreates the
 * container. Returns whether Docker succeeded.
 *
 * ```ts ignore
 * import { startDocker } from "@redis-helper/core";
 *
 * await startDocker({ exception: true });
 * ```
 */
export async function startDocker(options: DockerOptions & { force?: boolean } = {}): Promise<boolean> {
  checkOptions("startDocker", options, ["exception", "show", "force"]);
  const { target, local } = configuredServer();
  return await succeeds(async () => {
    if (!local) throw new ConnectionError(`A container can serve only redis:// on loopback, not ${target.label}`);
    if (await runContainer(target, options.show ?? false, options.force)) await waitUntil(() => answers(target), 3000);
  }, options);
}

/**
 * Stops the container that the settings name. Returns whether Docker succeeded.
 *
 * ```ts ignore
 * import { stopDocker } from "@redis-helper/core";
 *
 * await stopDocker();
 * ```
 */
export async function stopDocker(options: DockerOptions = {}): Promise<boolean> {
  checkOptions("stopDocker", options, ["exception", "show"]);
  const { show = false } = options;
  return await succeeds(async () => {
    if (namedByEnvironment()) await inspect(show);
    await docker(["stop", word("container_name")], show);
  }, options);
}
